// Turns investigations into findings.

import type { Failure } from '../../model/failure.js';
import { failureKey } from '../../model/failure.js';
import type { Culprit, Finding, Leak, TestPlace, Victim } from '../../model/finding.js';
import type { Note } from '../../model/note.js';
import type { Suspect } from '../../model/suspect.js';
import type { OpenProject } from '../../project/open-project.js';
import { shownPath } from '../../project/open-project.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { fixAdvice } from '../../runners/fix-advice.js';
import { messageAlone } from '../../search/evidence.js';
import { accusedOf, conclude } from '../../search/verdict.js';
import { cutShort, inertLines } from '../../text/terminal.js';
import type { Probing } from '../diagnose/probing.js';
import type { Investigation } from '../isolate/isolate.js';
import type { StoredState } from '../isolate/stored-state.js';
import { inSandbox } from '../lab/candidate-commands.js';
import type { Experiment } from '../lab/experiment.js';
import { planOf } from '../lab/experiment.js';
import { replayArguments, replayLine } from '../lab/printed-commands.js';
import type { Tools } from '../lab/tools.js';
import { withCandidateHooks } from './culprits.js';
import { notesOn } from './notes.js';

const LONGEST_FAILURE = 2000;
const MOST_TESTS_IN_A_COMMAND = 300;
const NO_RUNS = { runs: 0, failed: 0 };

export function placeOf(open: OpenProject, { file, name, nth, line, project }: TestInfo): TestPlace {
  return { file: shownPath(open, file), name, nth, line, project };
}

function victimOf(open: OpenProject, failure: Failure): Victim {
  return failure.kind === 'test' ? placeOf(open, failure.test) : { kind: failure.kind, ...placeOf(open, failure) };
}

function culpritOf(open: OpenProject, suspect: Suspect, victim?: TestInfo): Culprit {
  const { kind, file } = suspect;
  if (kind === 'load') return { kind, ...placeOf(open, { file, name: [] }) };
  if (kind === 'test') return { kind, ...placeOf(open, suspect.test) };
  // The test only carries the hook, and is not to be named.
  const group = placeOf(open, { file, name: suspect.test.name.slice(0, -1) });
  return withCandidateHooks(open, { kind, ...group }, suspect.test, victim);
}

/** A finding that accuses nobody and rests on no probe. */
export function bareFinding(verdict: Finding['verdict'], victim: Victim, failure: string, notes: Note[]): Finding {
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

/** Its command has not been run, so nothing is known of what it would do to the user's files. */
function smallestOf(open: OpenProject, experiment: Experiment, suspects: Suspect[]): Finding['smallest'] {
  const fits = suspects.length <= MOST_TESTS_IN_A_COMMAND;
  return {
    suspects: suspects.length,
    command: fits
      ? replayLine(open, inSandbox(replayArguments(open, planOf(experiment, suspects), experiment.run.seed)))
      : undefined,
  };
}

/** Files that were shown, in a copy of the project or the home folder, to decide the victim's outcome. */
function fileLeaks(open: OpenProject, state: StoredState | undefined, culprits: Suspect[]): Leak[] {
  const files = state && state.store !== 'tempFolder' ? state.entries : [];
  return files.map((file) => ({
    state: `the file ${state?.store === 'homeFolder' ? `~/${file}` : file}`,
    before: 'as before the run',
    after: 'as the run left it',
    proven: files.length === 1,
    hint: fixAdvice('file', open.runner.advice, culprits),
  }));
}

export function findingOf(tools: Tools, investigation: Investigation): Finding {
  const { open } = tools;
  const { diagnosis, experiment, lab, suspects, storedState } = investigation;
  const { verdict, evidence, reproduce, smallest, files } = diagnosis;
  const isVictim = (suspect: Suspect): boolean =>
    suspect.kind === 'test' && testKey(suspect.test) === failureKey(experiment.victim);
  const bystanders = diagnosis.unaccused?.filter((suspect) => !isVictim(suspect)) ?? [];
  // The message is that of the printed command.
  const runsAlone = verdict === 'brittle' || verdict === 'fails-alone';
  const message = (runsAlone ? messageAlone(lab.evidence) : undefined) ?? experiment.victim.message;
  return {
    ...bareFinding(verdict, victimOf(open, experiment.victim), message, notesOn(tools, investigation)),
    failureAlone: verdict === 'polluted' ? messageAlone(lab.evidence)?.slice(0, LONGEST_FAILURE) : undefined,
    culprits: accusedOf(diagnosis).map((suspect) => culpritOf(open, suspect, experiment.end.step)),
    bystanders: bystanders.length > 0 ? bystanders.map((suspect) => culpritOf(open, suspect)) : undefined,
    evidence,
    leaks: fileLeaks(open, storedState, accusedOf(diagnosis)),
    reproduce,
    rate: verdict === 'flaky' ? evidence.alone.failed / evidence.alone.runs : undefined,
    race: files && { files: files.map((file) => shownPath(open, file)) },
    smallest: smallest && smallestOf(open, experiment, smallest),
    suspects,
  };
}

/** For a failure that has no verdict because the work was stopped. `probing` is how far its attempt got. */
export function unfinishedFinding(open: OpenProject, failure: Failure, probing?: Probing): Finding {
  const finding = bareFinding('inconclusive', victimOf(open, failure), failure.message, [{ code: 'stopped' }]);
  if (!probing) return finding;
  const { experiment, trials } = probing;
  const [ownLane = []] = experiment.run.history.suspectSets(experiment.victim, experiment.end.step);
  const { evidence, smallest = ownLane } = conclude('inconclusive', trials);
  return { ...finding, evidence, smallest: smallestOf(open, experiment, smallest) };
}
