// The leak is what sets the culprit apart. What any test makes on first use, such as a store or a connection, hides
// what the culprit then does to it. So a harmless test goes first, and the look starts from what that one has made.

import type { SeenChange } from '../../model/leak.js';
import { type Suspect, suspectKey } from '../../model/suspect.js';
import { testKey } from '../../protocol/test-key.cjs';
import { HARMLESS_TRIED } from '../../search/policy.js';
import { accusedOf } from '../../search/verdict.js';
import { isSameState } from '../../text/labels.js';
import { planOf } from '../lab/experiment.js';
import { type SourceOf, wordsIn } from '../lab/source-words.js';
import { stretchOf } from '../lab/survey.js';
import type { LeakProbes, Subject } from './leak-probes.js';
import type { Examined } from './prove-leak.js';

type TestSuspect = Extract<Suspect, { test: unknown }>;

const UNSET = /^(?:undefined|null|None|nil)$/;
const IN_MEMORY = /^(?:variable|export|attribute|global)$/;

/** Where there was nothing, there is an object. */
export const isMadeAnew = ({ kind, before = 'undefined', after = '' }: SeenChange): boolean =>
  IN_MEMORY.test(kind) && UNSET.test(before) && /^(?:[\w$.:]+ ?)?[{(<]|^#<|^\[Proxy/.test(after);

/** A package, or the runtime, has switched something on inside itself. */
const isSwitchedOn = ({ distance, before = 'false', after = '' }: SeenChange): boolean =>
  distance > 0 && /^(?:false|undefined)$/i.test(before) && /^true$/i.test(after);

/** Whether what was found may be something that any test does. */
export function mayBeCommon({ changes, proof, notes }: Examined): boolean {
  if (!proof) return notes.some((note) => note.code === 'leak-not-found' && note.disturbed);
  return proof.by === 'undoing' && changes.every((change) => isMadeAnew(change) || isSwitchedOn(change));
}

/** The tests of the culprit's own group that have passed, those most like it first. */
function siblingsOf({ experiment, diagnosis }: Subject, culprit: TestSuspect, sourceOf: SourceOf): TestSuspect[] {
  const taken = new Set([
    ...diagnosis.culprits.map(suspectKey),
    experiment.end.step && `test ${testKey(experiment.end.step)}`,
  ]);
  const words = wordsIn(sourceOf(culprit.test));
  const groupOf = ({ file, test }: TestSuspect): string => JSON.stringify([file, test.name.slice(0, -1)]);
  const likeness = (one: TestSuspect): number =>
    [...wordsIn(sourceOf(one.test))].filter((word) => words.has(word)).length +
    (groupOf(one) === groupOf(culprit) ? words.size : 0);
  return experiment.run.history
    .tests(({ status, test }) => status === 'passed' && test.file === culprit.file)
    .filter((one): one is TestSuspect => one.kind === 'test' && !taken.has(suspectKey(one)))
    .map((one) => ({ one, score: likeness(one) }))
    .sort((left, right) => right.score - left.score)
    .map(({ one }) => one);
}

/** A test after which the victim passes, and which makes the proven changes too, if there are any. */
export async function harmlessTest(
  subject: Subject,
  { proof, changes }: Examined,
  probes: LeakProbes,
  sourceOf: SourceOf,
): Promise<TestSuspect | undefined> {
  const [culprit] = accusedOf(subject.diagnosis);
  if (culprit?.kind !== 'test' || subject.diagnosis.verdict !== 'polluted' || probes.runsForProof > 1) return undefined;
  for (const sibling of siblingsOf(subject, culprit, sourceOf).slice(0, HARMLESS_TRIED)) {
    const plan = planOf(subject.experiment, [sibling]);
    const ofSibling = proof && { ...proof.surveyed, stretch: stretchOf(sibling) };
    const run = await (ofSibling
      ? probes.inspect(ofSibling, { task: 'look', undo: false }, {}, plan)
      : probes.run(plan));
    const labels = (run.inspected?.changes ?? []).map(({ label }) => label);
    if (
      probes.isCured(run, plan) &&
      (!proof || changes.every(({ label }) => labels.some((seen) => isSameState(seen, label))))
    )
      return sibling;
  }
  return undefined;
}

/** The same case, with this test before its culprits. */
export function after(harmless: Suspect, { diagnosis, ...subject }: Subject): Subject {
  const { culprits, unaccused = [] } = diagnosis;
  return {
    ...subject,
    diagnosis: { ...diagnosis, culprits: [harmless, ...culprits], unaccused: [harmless, ...unaccused] },
  };
}
