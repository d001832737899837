import { ask } from '../../servers/requests.cjs';
import { attempt } from '../attempt.cjs';
import { Survey } from '../engines/survey.cjs';
import { Baseline, changesByItself, undo } from '../graph/baseline.cjs';
import { Describer } from '../graph/describe.cjs';
import { Graph } from '../graph/graph.cjs';
import { deferLocks } from '../graph/locks.cjs';
import { Walk } from '../graph/walk.cjs';
import type { Finish, StretchInspection, TaskContext } from './task.cjs';

/** Lists what the stretch changes. */
export function look(inspection: Extract<StretchInspection, { task: 'look' }>, context: TaskContext): Finish {
  const { runtime, engine, send } = context;
  const { mostChanges, changesPerEvent, farthestUndone } = inspection.rules;
  const survey = new Survey(inspection.survey ?? []);
  const graph = new Graph(runtime, engine, survey);
  // Without the test's own function, only the heap leads to the variables of its file.
  const ofTest = (inspection.near && attempt('finding the running test', () => engine.testRoots?.(survey))) || [];
  const near = ofTest.length > 0 ? inspection.rules.near : undefined;
  const baseline = new Baseline();
  const walk = new Walk(graph, baseline, (near ?? inspection.rules).walk, near?.farObjects);
  const stop = engine.onModules(
    inspection.stretch.test.file,
    () => walk.extend(graph.laterRoots()),
    inspection.eachModule,
  );
  const lock = deferLocks(runtime, baseline);
  walk.extend(near ? [...graph.firstRoots(() => false), ...ofTest] : graph.firstRoots());
  return () => {
    const all = baseline.differences().filter((difference) => !changesByItself(difference));
    if (all.length > mostChanges) baseline.bounds.add(`${mostChanges.toLocaleString('en')} changes`);
    const describer = new Describer(baseline, engine, all);
    const found = all.slice(0, mostChanges).flatMap((difference) => {
      const change = attempt('describing a change', () => describer.describe(difference));
      return change ? { difference, change } : [];
    });
    stop();
    const changes = [...new Map(found.map(({ change }) => [change.id, change])).values()];
    changes.sort((left, right) => left.distance - right.distance);
    for (let from = 0; from < changes.length; from += changesPerEvent)
      send({ type: 'state', entries: changes.slice(from, from + changesPerEvent) });
    const wanted = inspection.undo ? found.filter(({ change }) => change.distance <= farthestUndone) : [];
    const answer = wanted.length > 0 ? ask({ stage: 'undoing', changes: wanted.map(({ change }) => change) }) : {};
    const undone = undo(wanted.filter((_, at) => !answer.spared?.includes(at)).map(({ difference }) => difference));
    lock(undone);
    context.undone = undone;
    send({ type: 'undone', ids: undone.map((difference) => baseline.idOf(difference)) });
    graph.close();
    return near ? [near.bound] : baseline.bounds;
  };
}
