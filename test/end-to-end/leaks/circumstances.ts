// What a look says of a culprit's changes, beyond their values. Each language supplies only its sources.
import { expect } from 'vitest';
import type { Change, Inspection, Stretch } from '../../../src/protocol/job.cjs';
import type { Pair } from '../../conformance/inspection.js';
import { planOf } from '../../support/jobs.js';

/**
 * Looks at the culprit, checks that undoing the nearest changes cures the victim, and gives these by their labels.
 * `further` picks more of them.
 */
export async function nearestChanges(pair: Pair, further?: RegExp) {
  const { run, culprit, victim } = pair;
  const stretch: Stretch = { kind: 'test', test: culprit };
  const inspect = (inspection: Inspection) => run({ ...planOf([culprit, victim]), inspect: inspection });
  const common = { stretch, victim, survey: (await inspect({ task: 'survey', stretch })).inspected.survey };
  const look = await inspect({ task: 'look', undo: false, ...common });
  expect([look.problems, look.tests.map(({ status }) => status)], look.output).toEqual([[], ['passed', 'failed']]);

  const nearest = look.inspected.changes.filter(({ distance, label }) => distance === 0 || further?.test(label));
  const ids = nearest.map(({ id }) => id);
  const undo = await inspect({ task: 'undo', ids, ...common });
  expect([undo.problems, undo.inspected.undone.toSorted()]).toEqual([[], ids.toSorted()]);
  expect(undo.tests.at(-1)?.status, undo.output).toBe('passed');

  const { wrote } = (await inspect({ task: 'trace', ids, ...common })).inspected;
  const summary = ({ id, circumstance, isPrivate }: Change) => ({
    line: wrote.find((site) => site.id === id)?.line,
    ...circumstance,
    ...(isPrivate && { isPrivate }),
  });
  return Object.fromEntries(nearest.map((change) => [change.label, summary(change)]));
}
