import { type Failure, failureKey, type SuiteRun } from '../../model/failure.js';
import { RunHistory } from '../../model/run-history.js';
import type { Suspect } from '../../model/suspect.js';
import { type OpenProject, shownPath } from '../../project/open-project.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { adviceFor, NOTHING_VISIBLE } from '../../report/notes.js';
import {
  type Culprit,
  type Finding,
  isOrderDependent,
  type Leak,
  type TestPlace,
  type Victim,
} from '../../report/report.js';
import { fixAdvice } from '../../runners/fix-advice.js';
import { Planner } from '../../search/planner.js';
import { conclude } from '../../search/verdict.js';
import { maskSecrets } from '../../text/secrets.js';
import { cutShort, inertLines } from '../../text/terminal.js';
import { Explainer } from '../explain/explain.js';
import { replayArguments, replayLine } from '../printed-commands.js';
import type { Study, Tools } from '../tools.js';
import { type Investigation, Investigator } from './investigate.js';
import type { VictimLab } from './victim-lab.js';

const LONGEST_FAILURE = 2000;
const MOST_TESTS_IN_A_COMMAND = 300;
const SHORTEST_LIMIT_MS = 30_000;
/** Victims of one cause nearly always share its leak, so after the first few it is given unproven. */
const EXPLAINED_FOR_EACH_CAUSE = 5;
const NO_RUNS = { runs: 0, failed: 0 };

export function placeOf(open: OpenProject, { file, name, line, project }: TestInfo): TestPlace {
  return { file: shownPath(open, file), name, line, project };
}

function victimOf(open: OpenProject, failure: Failure): Victim {
  return failure.kind === 'test' ? placeOf(open, failure.test) : { kind: failure.kind, ...placeOf(open, failure) };
}

function culpritOf(open: OpenProject, suspect: Suspect): Culprit {
  const { kind, file } = suspect;
  if (kind === 'load') return { kind, ...placeOf(open, { file, name: [] }) };
  // The test only carries the hook, and is not to be named.
  return { kind, ...placeOf(open, kind === 'hook' ? { file, name: suspect.test.name.slice(0, -1) } : suspect.test) };
}

/** A finding that accuses nobody and rests on no probe. */
export function bareFinding(verdict: Finding['verdict'], victim: Victim, failure: string, notes: string[]): Finding {
  const text = cutShort(inertLines(failure).trim(), LONGEST_FAILURE);
  return {
    verdict,
    victim,
    failure: text,
    culprits: [],
    evidence: { withCulprits: NO_RUNS, alone: NO_RUNS },
    leaks: [],
    notes,
  };
}

function smallestOf(lab: VictimLab, suspects: Suspect[]): Finding['smallest'] {
  const { open, seed } = lab.study;
  const fits = suspects.length <= MOST_TESTS_IN_A_COMMAND;
  return {
    suspects: suspects.length,
    command: fits ? replayLine(open, replayArguments(open, lab.plan(suspects), seed)) : undefined,
  };
}

function findingOf(investigation: Investigation): Finding {
  const { diagnosis, lab, suspects } = investigation;
  const { verdict, evidence, reproduce, smallest, files } = diagnosis;
  const { open } = lab.study;
  // The message is that of the printed command.
  const message =
    (verdict === 'brittle' || verdict === 'fails-alone' ? lab.messageAlone : undefined) ?? lab.victim.message;
  return {
    ...bareFinding(verdict, victimOf(open, lab.victim), message, adviceFor(investigation)),
    culprits: diagnosis.culprits.map((suspect) => culpritOf(open, suspect)),
    evidence,
    reproduce,
    rate: verdict === 'flaky' ? evidence.alone.failed / evidence.alone.runs : undefined,
    race: files && { files: files.map((file) => shownPath(open, file)) },
    smallest: smallest && smallestOf(lab, smallest),
    suspects,
  };
}

/** Files that were shown, in a copy of the project, to decide the victim's outcome. */
function litterLeaks({ litter = [], lab }: Investigation): Leak[] {
  const { open } = lab.study;
  return litter.map((file) => ({
    state: `the file ${shownPath(open, file)}`,
    before: 'as before the run',
    after: 'as the run left it',
    proven: litter.length === 1,
    hint: fixAdvice('file', open.runner.name),
  }));
}

async function explained(finding: Finding, investigation: Investigation): Promise<Finding> {
  const { lab, diagnosis } = investigation;
  const { step } = lab.ending;
  const { journal, progress, signal } = lab.study;
  if (!step || lab.study.open.adapter.traits.exitStatusOnly) return finding;
  progress.show({ type: 'phase', phase: 'looking for the leak' });
  const { leaks, failure } = await journal.remember(['leaks', failureKey(lab.victim), finding.culprits], async () => {
    // Whatever goes wrong while looking, the finding stands.
    const found = await new Explainer(lab, diagnosis, step).explain().catch(() => signal.throwIfAborted());
    return { leaks: found?.leaks ?? [], failure: maskSecrets(finding.failure, found?.secrets ?? []) };
  });
  const best = leaks[0]?.proven ? leaks : [...finding.leaks, ...leaks];
  return {
    ...finding,
    failure,
    leaks: best,
    notes: best.length > 0 ? finding.notes : [...finding.notes, NOTHING_VISIBLE],
  };
}

export function studyOf(tools: Tools, run: SuiteRun, seed: number | undefined, whole?: RunHistory): Study {
  const history = new RunHistory(run, whole);
  // A probe runs in series what the first run may have spread over workers.
  const inSeries = run.tests.reduce((sum, { at, endedAt = at }) => sum + endedAt - at, 0);
  const lanes = Math.min(16, new Set(run.tests.map(({ lane }) => lane)).size);
  const wall = (run.tests.findLast(({ endedAt }) => endedAt)?.endedAt ?? run.endedAt) - run.startedAt;
  const limit = tools.timeout ?? SHORTEST_LIMIT_MS + 3 * Math.max(inSeries, wall * Math.max(1, lanes / 2));
  return { ...tools, history, planner: new Planner(history), seed, limit };
}

/** Appends a finding for each failure. When it is interrupted, it appends what is known of the rest, and throws. */
export async function diagnoseAll(study: Study, failures: Failure[], findings: Finding[]): Promise<void> {
  const investigator = new Investigator(study);
  const explanations = new Map<string, Finding[]>();
  const start = findings.length;
  try {
    for (const [at, failure] of failures.entries()) {
      const which = failures.length > 1 ? ` (${at + 1} of ${failures.length})` : '';
      study.progress.show({ type: 'notice', text: `Diagnosing ${failure.name.join(' › ') || failure.file}${which}` });
      const investigation = await investigator.investigate(failure);
      const finding = { ...findingOf(investigation), leaks: litterLeaks(investigation) };
      investigator.current = undefined;
      findings.push(finding);
      const cause = JSON.stringify(finding.culprits);
      const earlier = explanations.get(cause) ?? [];
      if (!study.explain || !isOrderDependent(finding)) continue;
      if (earlier.length < EXPLAINED_FOR_EACH_CAUSE)
        explanations.set(cause, [...earlier, Object.assign(finding, await explained(finding, investigation))]);
      else finding.leaks = earlier[0]?.leaks.map((leak) => ({ ...leak, proven: false })) ?? [];
    }
  } catch (error) {
    const notes = ['The work was stopped before a verdict. The same command resumes it.'];
    const { current } = investigator;
    for (const [at, failure] of failures.slice(findings.length - start).entries()) {
      const finding = bareFinding('inconclusive', victimOf(study.open, failure), failure.message, notes);
      if (at === 0 && current) {
        const { lab, trials } = current;
        const { evidence, smallest = study.history.suspectSets(lab.victim, lab.ending.step)[0] ?? [] } = conclude(
          'inconclusive',
          trials,
        );
        Object.assign(finding, { evidence, smallest: smallestOf(lab, smallest) });
      }
      findings.push(finding);
    }
    throw error;
  }
}
