// The fifth stage: finds what the culprits leak. Whatever goes wrong here, the verdicts stand.

import { type Failure, failureKey, type TestFailure } from '../../model/failure.js';
import type { Leak } from '../../model/leak.js';
import type { Note } from '../../model/note.js';
import { Stopped } from '../../model/stopped.js';
import { suspectKey } from '../../model/suspect.js';
import { shownPath } from '../../project/open-project.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { LEAKS_SHOWN, LOOKS_FOR_EACH_CAUSE } from '../../search/policy.js';
import { accusedOf } from '../../search/verdict.js';
import { isSameState } from '../../text/labels.js';
import { maskSecrets } from '../../text/secrets.js';
import type { Investigation } from '../isolate/isolate.js';
import { type SourceOf, sourcesIn } from '../lab/source-words.js';
import type { Tools } from '../lab/tools.js';
import { findCleaner } from './cleaner.js';
import { after, harmlessTest, isMadeAnew, mayBeCommon } from './harmless.js';
import { LeakProbes, type Subject } from './leak-probes.js';
import { leaksOf, leftFiles, unproven } from './leaks.js';
import { findOtherWriters, type OtherWriters } from './other-writers.js';
import { type Examined, LeakProver } from './prove-leak.js';
import { findRelying } from './relying.js';
import { idsOf } from './stretch-lab.js';

type ExplainTools = Pick<Tools, 'open' | 'progress' | 'settings'>;

/** What one look has brought. Victims go by their `failureKey`. */
export interface Explanation {
  /** The victim that was looked at. The notes are about it. */
  victim: string;
  notes: Note[];
  /** For that victim, and for those that were tested with it. */
  leaks: Map<string, Leak[]>;
  /** Values that must not show in any message. */
  secrets: string[];
  /** With `--all`: the tests that fail once the victim's leaks are undone. */
  reliedOnBy?: TestInfo[];
  /** What `--fix` starts from. Its values are not masked. */
  proven?: Proven;
}

/** A look that has proven a leak. */
export interface Proven extends Required<Pick<Examined, 'changes' | 'wrote' | 'proof'>> {
  subject: Subject;
  /** The bounds that it has met. */
  bounds: string[];
  writers: OtherWriters['found'];
}

/** For each set of culprits, the leaks that each look at them has found. */
export type EarlierLooks = Map<string, Leak[][]>;

interface Look extends Pick<Explanation, 'notes' | 'secrets' | 'reliedOnBy' | 'proven'> {
  leaks: Leak[];
  /** The victims that the proven undoing cures. */
  cured: Failure[];
  /** What has cut the look short. */
  error?: unknown;
}

/** One search for the leak, with probes of its own. */
interface Search {
  subject: Subject;
  probes: LeakProbes;
  prover: LeakProver;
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

/** For `--all`: who else leaves the proven state changed, and who relies on it. */
async function withReach(
  tools: ExplainTools,
  { subject, probes }: Search,
  examined: Examined,
  seen: Look,
): Promise<Look> {
  const { open, progress } = tools;
  const { changes, proof, wrote } = examined;
  if (!tools.settings.all || proof?.by !== 'undoing' || subject.diagnosis.verdict !== 'polluted') return seen;
  progress.show({ type: 'phase', code: 'other-writers' });
  const proven = changes
    .slice(0, LEAKS_SHOWN.traced)
    .map((change) => ({ change, written: wrote.find(({ id }) => id === change.id) }));
  const { found, untried } = await findOtherWriters(open.project.root, subject, proven);
  const leaks = seen.leaks.map((leak) => {
    const label = changes.find(({ id }) => id === leak.id)?.label ?? '';
    const places = found.flatMap(({ at, ...one }) =>
      isSameState(one.label, label) ? { ...at, file: shownPath(open, at.file) } : [],
    );
    return places.length > 0 ? { ...leak, alsoWrittenAt: places } : leak;
  });
  progress.show({ type: 'phase', code: 'relying' });
  const writers = found.map(({ suspect }) => suspect);
  const reliedOnBy = await findRelying(subject, probes, { surveyed: proof.surveyed, ids: idsOf(changes), writers });
  const notes = untried > 0 ? [...seen.notes, { code: 'more-places', count: untried } as const] : seen.notes;
  return { ...seen, leaks, notes, reliedOnBy, proven: seen.proven && { ...seen.proven, writers: found } };
}

/** A look that is cut short gives what it has. */
async function look(tools: ExplainTools, first: Subject, others: TestFailure[]): Promise<Look> {
  const sourceOf = sourcesIn(tools.open.project.root, first.experiment.run.history);
  const searches: Search[] = [];
  const begin = (subject: Subject): Search => {
    const probes = new LeakProbes(subject, others);
    const search = { subject, probes, prover: new LeakProver(subject, probes, sourceOf) };
    searches.push(search);
    return search;
  };
  const lookOf = (examined: Examined, notes: Note[]): Look => {
    const secrets = searches.flatMap(({ probes }) => probes.secrets);
    const { changes, wrote, proof } = examined;
    const proven = proof && {
      changes,
      wrote,
      proof,
      subject: search.subject,
      bounds: [...search.probes.bounds],
      writers: [],
    };
    return { leaks: leaksOf(tools.open, examined, secrets), cured: proof?.cured ?? [], secrets, notes, proven };
  };
  let search = begin(first);
  let soFar = (): Examined => search.prover.soFar();
  try {
    let examined = await search.prover.prove();
    soFar = () => examined;
    const harmless = mayBeCommon(examined) ? await harmlessTest(first, examined, search.probes, sourceOf) : undefined;
    const second = harmless && begin(after(harmless, first));
    const stillFails = second?.probes.isUnchanged(await second.probes.run(second.probes.plan));
    const apart = stillFails ? await second?.prover.prove() : undefined;
    if (second && apart?.proof) [search, examined] = [second, apart];
    else if (harmless && examined.proof && !examined.changes.some(isMadeAnew))
      examined = { ...examined, proof: undefined, notes: [{ code: 'harmless-too', name: harmless.test.name }] };
    const notes = await notesOn(tools, search.subject, search.probes, sourceOf, examined);
    return await withReach(tools, search, examined, lookOf(examined, notes));
  } catch (error) {
    const examined = soFar();
    return { ...lookOf(examined, [noteOnError(tools, error, Boolean(examined.proof))]), error };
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
    yield {
      ...nothing,
      notes,
      secrets: seen.secrets,
      reliedOnBy: seen.reliedOnBy,
      proven: seen.proven,
      leaks: forEach(leaks, [experiment.victim, ...seen.cured]),
    };
    if (seen.error instanceof Stopped) throw seen.error;
    const [victim, ...rest] = others.filter((other) => !seen.cured.includes(other));
    if (!victim || seen.error || !leaks[0]?.proven) return;
    [experiment, others, known] = [{ ...experiment, victim, end: { file: victim.file, step: victim.test } }, rest, []];
  }
}

function noteOnError({ progress }: ExplainTools, error: unknown, isProven: boolean): Note {
  if (error instanceof Stopped) return { code: 'looking-stopped', why: error.why, isProven };
  progress.show({ type: 'setback', code: 'look-failed', error });
  return {
    code: 'looking-failed',
    reason: maskSecrets(error instanceof Error ? error.message : String(error)),
    isProven,
  };
}
