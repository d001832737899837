// From what the diagnosis has shown to what the remedies start from.

import type { Place } from '../../mending/places.js';
import type { Pollution } from '../../mending/remedies/clean-ups.js';
import type { Scout } from '../../mending/remedies/scouting.js';
import type { Reliance } from '../../mending/remedies/set-ups.js';
import { blocksIn, namesIn, statementsOf } from '../../mending/tree.js';
import type { SeenChange } from '../../model/leak.js';
import type { Suspect } from '../../model/suspect.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { FIX } from '../../search/policy.js';
import { accusedOf } from '../../search/verdict.js';
import { wordsOfPath } from '../../text/labels.js';
import type { Proven } from '../explain/explain.js';
import { asOneChange } from '../explain/whole-object.js';
import { planOf } from '../lab/experiment.js';
import { runPatched } from './trial.js';
import type { Workbench } from './workbench.js';

/** `isCopied`: the culprit makes the write by a set-up that the patch has given it, and not at the proven line. */
export type Writer = Proven & { isCopied?: boolean };

/** Many changes of one object are put back as one. */
function byObject(changes: SeenChange[]): SeenChange[] {
  return changes.flatMap((change) => {
    const siblings = changes.filter(({ holder }) => holder === change.holder);
    const isMany =
      change.circumstance?.what === 'emptied' ||
      (siblings.length >= FIX.membersOfAWhole && !/^(?:env|module)$/.test(change.kind));
    const whole = isMany && siblings.length > 1 ? asOneChange(siblings) : undefined;
    return whole ? (change === siblings[0] ? { ...whole, kind: 'members' } : []) : change;
  });
}

const sitesOf = (bench: Workbench, { wrote }: Pick<Proven, 'wrote'>): Place[] =>
  wrote.flatMap((line) => bench.placeAt(line) ?? []);

/** A clean-up can go where the write is, unless that is in a function that anyone may call. */
function takesCleanUp(bench: Workbench, { source, owner, groups }: Place): boolean {
  const isOfTests =
    owner.kind === 'fixture' || owner.kind === 'hook' || blocksIn(source).some(({ kind }) => kind === 'test');
  return bench.mayEdit(source.file) && owner.kind !== 'function' && isOfTests && groups.length > 0;
}

export function pollutionOf(
  bench: Workbench,
  proven: Writer,
  cleaner?: { file: string; line?: number },
): Omit<Pollution, 'maySweep'> | undefined {
  const { subject, proof, changes, wrote, writers } = proven;
  const { experiment, diagnosis } = subject;
  const own = bench.placeOf(proof.culprit);
  const ofCulprit = own && { ...own, top: own.top ?? statementsOf(own.source, own.owner)[0] };
  const leakOf = (change: SeenChange): Pollution['leaks'] => {
    const line = wrote.find(({ id }) => id === change.id);
    const written = line && bench.placeAt(line);
    const site = written ?? (ofCulprit && { ...ofCulprit, statement: undefined });
    const home = site && !proven.isCopied && takesCleanUp(bench, site) ? site : ofCulprit;
    return site && home ? [{ project: bench.project, change, site, home }] : [];
  };
  const leaks = byObject(changes).flatMap(leakOf);
  const isBeside = (other: SeenChange): boolean =>
    other.distance === 0 &&
    !other.lasting &&
    !other.risk &&
    !other.isReplaced &&
    changes.every(({ id }) => id !== other.id) &&
    leaks.some(
      ({ change, home }) =>
        change.kind === other.kind &&
        change.holder === other.holder &&
        namesIn(home.owner.node.text.replace(/\W/g, ' ')).includes(wordsOfPath(other.label).at(-1) ?? ''),
    );
  const scout: Scout = async (actions) => {
    const patch = bench.patchOf(actions);
    const run = patch && (await runPatched(bench, experiment, planOf(experiment, diagnosis.culprits), patch));
    return run ? [...run.tests, ...run.errors].flatMap(({ failure }) => failure ?? []) : [];
  };
  const placeOf = (suspect: Suspect): Place[] => [bench.placeOf(suspect) ?? []].flat();
  const isTest = (suspect: Suspect): boolean => suspect !== proof.culprit && suspect.kind === 'test';
  const { step } = experiment.end;
  const pollution = {
    leaks,
    beside: (proof.seen ?? []).filter(isBeside).slice(0, FIX.changesBeside).flatMap(leakOf),
    accomplices: accusedOf(diagnosis).filter(isTest).flatMap(placeOf),
    writers: writers.flatMap(({ at }) => bench.placeAt(at) ?? []),
    victim: step && bench.placeOfTest(step),
    cleaner: cleaner && bench.placeAt(cleaner),
    scout,
  };
  return leaks.length > 0 ? pollution : undefined;
}

/** `others` rely on the same setters. */
export function relianceOf(
  bench: Workbench,
  test: TestInfo,
  others: TestInfo[],
  setters: Suspect[],
  proven: Pick<Proven, 'wrote'>[],
): Reliance | undefined {
  const victim = bench.placeOfTest(test);
  const groupOf = ({ file, name }: TestInfo): string => JSON.stringify([file, name.slice(0, -1)]);
  return (
    victim && {
      project: bench.project,
      victim,
      isOfGroup: others.filter((other) => groupOf(other) === groupOf(test)).length >= FIX.testsForAHook,
      setters: setters.flatMap((suspect) => bench.placeOf(suspect) ?? []),
      sites: proven.flatMap((one) => sitesOf(bench, one)),
    }
  );
}
