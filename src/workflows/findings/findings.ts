// The last stage: makes a finding for each victim from all that the others have returned.

import { type Failure, failureKey } from '../../model/failure.js';
import type { Culprit, Finding, Victim } from '../../model/finding.js';
import type { Note } from '../../model/note.js';
import type { Suspect } from '../../model/suspect.js';
import { type OpenProject, shownPath } from '../../project/open-project.js';
import { testKey } from '../../protocol/test-key.cjs';
import { messageAlone } from '../../search/evidence.js';
import { MOST_SHOWN } from '../../search/policy.js';
import { accusedOf, conclude } from '../../search/verdict.js';
import { keepingTheDifference } from '../../text/failure-excerpt.js';
import { maskSecrets } from '../../text/secrets.js';
import { inertLines } from '../../text/terminal.js';
import type { Explanation } from '../explain/explain.js';
import { leftFiles, unproven } from '../explain/leaks.js';
import type { Investigation } from '../isolate/isolate.js';
import { inSandbox } from '../lab/candidate-commands.js';
import { type Experiment, planOf } from '../lab/experiment.js';
import { replayArguments, replayLine } from '../lab/printed-commands.js';
import { sourcesIn } from '../lab/source-words.js';
import type { SharedGroup } from '../share/share.js';
import type { Attempt } from '../triage/triage.js';
import { failingLine, messageOfCommand } from './as-printed.js';
import { causeId } from './cause-id.js';
import { culpritOf, placeOf, victimOf, withWritingHook } from './culprits.js';
import { type NoteTools, notesOn, notesOnSharing } from './notes.js';

const NO_RUNS = { runs: 0, failed: 0 };

/** What is known of one cause. Each stage adds what it has returned. */
export interface Cause {
  investigation: Investigation;
  groups: SharedGroup[];
  explanations: Explanation[];
}

/** What the order has shown of a victim without its polluters. */
export interface FurtherPolluters {
  culprits: Culprit[][];
  /** Why the search for more has ended. */
  end?: Note;
}

/** A finding that accuses nobody and rests on no probe. */
export function bareFinding(verdict: Finding['verdict'], victim: Victim, failure: string, notes: Note[]): Finding {
  const text = keepingTheDifference(inertLines(failure).trim(), MOST_SHOWN.failureCharacters);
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
  const fits = suspects.length <= MOST_SHOWN.testsInCommand;
  return {
    suspects: suspects.length,
    command: fits
      ? replayLine(open, inSandbox(replayArguments(open, planOf(experiment, suspects), experiment.run.seed)))
      : undefined,
  };
}

function ofInvestigation(tools: NoteTools, investigation: Investigation): Finding {
  const { open } = tools;
  const { diagnosis, experiment, lab, suspects } = investigation;
  const { verdict, evidence, reproduce, smallest, files } = diagnosis;
  const isVictim = (suspect: Suspect): boolean =>
    suspect.kind === 'test' && testKey(suspect.test) === failureKey(experiment.victim);
  const bystanders = diagnosis.unaccused?.filter((suspect) => !isVictim(suspect)) ?? [];
  // The message is that of the printed command.
  const runsAlone = verdict === 'brittle' || verdict === 'fails-alone';
  const inProbes = (runsAlone ? messageAlone(lab.evidence) : undefined) ?? experiment.victim.message;
  const message = messageOfCommand(diagnosis, experiment.victim) ?? inProbes;
  return {
    ...bareFinding(verdict, victimOf(open, experiment.victim), message, notesOn(tools, investigation)),
    failureAlone:
      verdict === 'polluted' ? messageAlone(lab.evidence)?.slice(0, MOST_SHOWN.failureCharacters) : undefined,
    culprits: accusedOf(diagnosis).map((suspect) => culpritOf(open, suspect, experiment.end.step)),
    bystanders: bystanders.length > 0 ? bystanders.map((suspect) => culpritOf(open, suspect)) : undefined,
    evidence,
    leaks: leftFiles(investigation),
    reproduce,
    rate: verdict === 'flaky' ? evidence.alone.failed / evidence.alone.runs : undefined,
    race: files && { files: files.map((file) => shownPath(open, file)) },
    smallest: smallest && smallestOf(open, experiment, smallest),
    suspects,
  };
}

function ofSharing(open: OpenProject, first: Finding, group: SharedGroup, victim: Failure): Finding {
  const { victims, evidence, reproduce, rode } = group;
  return {
    ...bareFinding(
      first.verdict,
      victimOf(open, victim),
      messageOfCommand(group, victim) ?? victim.message,
      notesOnSharing(first.notes, group, victim),
    ),
    culprits: first.culprits,
    evidence,
    sharedWith: victims.length - Number(!rode) || undefined,
    leaks: unproven(first.leaks),
    reproduce,
  };
}

function explained(open: OpenProject, draft: Finding, explanations: Explanation[], key: string): Finding {
  if (explanations.length === 0) return draft;
  const leaks = explanations.findLast((each) => each.leaks.has(key))?.leaks.get(key) ?? draft.leaks;
  const notes = [...draft.notes, ...explanations.flatMap((each) => (each.victim === key ? each.notes : []))];
  const secrets = explanations.flatMap((each) => each.secrets);
  const relying = explanations.flatMap((each) => (each.victim === key && each.reliedOnBy) || []);
  // Notes can quote the victim's other failures.
  const quoting: Pick<Finding, 'notes' | 'failure' | 'failureAlone' | 'failedAt'> = JSON.parse(
    JSON.stringify({ notes, failure: draft.failure, failureAlone: draft.failureAlone, failedAt: draft.failedAt }),
    (name, value) => (typeof value === 'string' && name !== 'code' ? maskSecrets(value, secrets) : value),
  );
  return {
    ...draft,
    ...quoting,
    leaks,
    reliedOnBy: relying.length > 0 ? relying.map((test) => placeOf(open, test)) : undefined,
    culprits: draft.culprits.map((culprit) => withWritingHook(open, culprit, leaks)),
  };
}

/** The finding for one of the cause's victims. */
export function findingOf(tools: NoteTools, cause: Cause, victim: Failure, further?: FurtherPolluters): Finding {
  const first = ofInvestigation(tools, cause.investigation);
  const group = cause.groups.find(({ victims }) => victims.some((one) => one === victim));
  const inItsCommand = cause.groups.find(({ rode, reproduce }) => rode && reproduce === first.reproduce)?.victims;
  const draft = group ? ofSharing(tools.open, first, group, victim) : { ...first, sharedWith: inItsCommand?.length };
  const { history } = cause.investigation.experiment.run;
  const lines = victim.kind === 'test' ? sourcesIn(tools.open.project.root, history)(victim.test) : [];
  const failedAt = failingLine(draft.reproduce?.placesPrinted ?? [], draft.victim, lines);
  const finding = explained(tools.open, { ...draft, failedAt }, cause.explanations, failureKey(victim));
  const ofCause = [finding.leaks, ...cause.explanations.map((each) => each.leaks.get(each.victim) ?? [])];
  const proven = ofCause.map((leaks) => leaks.filter((leak) => leak.proven)).find(({ length }) => length > 0) ?? [];
  const setting = { folder: tools.open.prefix, sharesMemory: history.sharesMemory };
  const id = finding.culprits.length > 0 ? causeId(proven, finding.culprits, setting) : undefined;
  const { culprits = [], end = [] } = further ?? {};
  return {
    ...finding,
    causeId: id,
    notes: finding.notes.concat(end),
    otherCulprits: culprits.length > 0 ? culprits : undefined,
  };
}

/** For a failure that has no verdict because the work was stopped. `attempt` is how far it got. */
export function unfinishedFinding(open: OpenProject, failure: Failure, attempt?: Attempt): Finding {
  const finding = bareFinding('inconclusive', victimOf(open, failure), failure.message, [{ code: 'stopped' }]);
  if (!attempt) return finding;
  const { experiment, trials } = attempt;
  const [ownLane = []] = experiment.run.history.suspectSets(experiment.victim, experiment.end.step);
  const { evidence, smallest = ownLane } = conclude('inconclusive', trials);
  return { ...finding, evidence, smallest: smallestOf(open, experiment, smallest) };
}
