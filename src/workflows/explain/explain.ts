// The fifth stage: finds what the culprits leak. Whatever goes wrong here, the verdicts stand.

import { type Failure, failureKey, type TestFailure } from '../../model/failure.js';
import type { Leak } from '../../model/leak.js';
import type { Note } from '../../model/note.js';
import { Stopped } from '../../model/stopped.js';
import { suspectKey } from '../../model/suspect.js';
import { shownPath } from '../../project/open-project.js';
import { LOOKS_FOR_EACH_CAUSE } from '../../search/policy.js';
import { accusedOf } from '../../search/verdict.js';
import { maskSecrets } from '../../text/secrets.js';
import type { Investigation } from '../isolate/isolate.js';
import { type SourceOf, sourcesIn } from '../lab/source-words.js';
import type { Tools } from '../lab/tools.js';
import { findCleaner } from './cleaner.js';
import { LeakProbes, type Subject } from './leak-probes.js';
import { changesLeftOut, leaksOf, leftFiles, unproven } from './leaks.js';
import { type Examined, LeakProver } from './prove-leak.js';

type ExplainTools = Pick<Tools, 'open' | 'progress'>;

/** What one look has brought. Victims go by their `failureKey`. */
export interface Explanation {
  /** The victim that was looked at. The notes are about it. */
  victim: string;
  notes: Note[];
  /** For that victim, and for those that were tested with it. */
  leaks: Map<string, Leak[]>;
  /** Values that must not show in any message. */
  secrets: string[];
}

/** For each set of culprits, the leaks that each look at them has found. */
export type EarlierLooks = Map<string, Leak[][]>;

interface Look extends Pick<Explanation, 'notes' | 'secrets'> {
  leaks: Leak[];
  /** The victims that the proven undoing cures. */
  cured: Failure[];
  /** What has cut the look short. */
  error?: unknown;
}

async function notesOn(
  { open }: ExplainTools,
  subject: Subject,
  probes: LeakProbes,
  sourceOf: SourceOf,
  examined: Examined,
): Promise<Note[]> {
  const { changes, proof, wrote } = examined;
  if (!proof && probes.bounds.size > 0) return [{ code: 'looking-cut-short', bounds: [...probes.bounds] }];
  const notes = examined.notes.map((note) =>
    note.code === 'leak-not-found' ? { ...note, unseen: open.runner.advice?.unseen } : note,
  );
  const count = changesLeftOut(examined);
  if (count > 0) notes.push({ code: 'more-leaks', count });
  const [first] = changes;
  if (proof?.by !== 'undoing' || !first) return notes;

  const files = changes.filter(({ isProjectFile }) => isProjectFile).map(({ label }) => label);
  if (files.length > 0 && !subject.experiment.method.restore) notes.push({ code: 'state-in-project-files', files });
  const written = wrote.find(({ id }) => id === first.id);
  const cleaner = await findCleaner(subject, probes, sourceOf, { label: first.label, written });
  if (cleaner)
    notes.push({ code: 'cleaner', name: cleaner.name, file: shownPath(open, cleaner.file), line: cleaner.line });
  return notes;
}

/** A look that is cut short gives what it has. */
async function look(tools: ExplainTools, subject: Subject, others: TestFailure[]): Promise<Look> {
  const probes = new LeakProbes(subject, others);
  const sourceOf = sourcesIn(tools.open.project.root, subject.experiment.run.history);
  const prover = new LeakProver(subject, probes, sourceOf);
  const { secrets } = probes;
  const lookOf = (examined: Examined, notes: Note[]): Look => {
    const cured = examined.proof?.cured ?? [];
    return { leaks: leaksOf(tools.open, examined, secrets), cured, secrets, notes };
  };
  try {
    const examined = await prover.prove();
    return lookOf(examined, await notesOn(tools, subject, probes, sourceOf, examined));
  } catch (error) {
    return { ...lookOf(prover.soFar(), [noteOnError(tools, error)]), error };
  }
}

/** Looks at the first victim. If the proven leak does not cure the others too, the first of the rest is looked at. */
export async function* explain(
  tools: ExplainTools,
  investigation: Investigation,
  sharing: TestFailure[],
  earlierLooks: EarlierLooks,
): AsyncIterable<Explanation> {
  const culprits = accusedOf(investigation.diagnosis).map(suspectKey).join();
  let [{ experiment }, others, known] = [investigation, sharing, leftFiles(investigation)];
  while (!experiment.run.traits.exitStatusOnly) {
    const nothing: Explanation = { victim: failureKey(experiment.victim), notes: [], leaks: new Map(), secrets: [] };
    const forEach = (leaks: Leak[], provenFor: Failure[]): Explanation['leaks'] =>
      new Map(
        [experiment.victim, ...others].map((one) => [
          failureKey(one),
          provenFor.includes(one) ? leaks : unproven(leaks),
        ]),
      );
    const earlier = earlierLooks.get(culprits) ?? [];
    if (earlier.length >= LOOKS_FOR_EACH_CAUSE) return yield { ...nothing, leaks: forEach(earlier[0] ?? [], []) };
    tools.progress.show({ type: 'phase', code: 'explaining' });
    const seen = await look(tools, { ...investigation, experiment }, others);
    const leaks = seen.leaks[0]?.proven ? seen.leaks : [...known, ...seen.leaks];
    earlierLooks.set(culprits, [...earlier, leaks]);
    const notes = seen.notes.filter(({ code }) => code !== 'leak-not-found' || !leaks[0]?.proven);
    yield { ...nothing, notes, secrets: seen.secrets, leaks: forEach(leaks, [experiment.victim, ...seen.cured]) };
    if (seen.error instanceof Stopped) throw seen.error;
    const [victim, ...rest] = others.filter((other) => !seen.cured.includes(other));
    if (!victim || seen.error || !leaks[0]?.proven) return;
    [experiment, others, known] = [{ ...experiment, victim, end: { file: victim.file, step: victim.test } }, rest, []];
  }
}

function noteOnError({ progress }: ExplainTools, error: unknown): Note {
  if (error instanceof Stopped) return { code: 'looking-stopped', why: error.why };
  progress.show({ type: 'setback', code: 'look-failed', error });
  return { code: 'looking-failed', reason: maskSecrets(error instanceof Error ? error.message : String(error)) };
}
