// Which notes an investigation calls for.

import type { Failure } from '../../model/failure.js';
import type { Note } from '../../model/note.js';
import type { VictimResult } from '../../model/victim-result.js';
import { shownPath } from '../../project/open-project.js';
import { lastUnexpected, messageAlone } from '../../search/evidence.js';
import { MASK } from '../../text/secrets.js';
import type { Investigation } from '../isolate/isolate.js';
import type { StoredState } from '../isolate/stored-state.js';
import type { Tools } from '../lab/tools.js';
import type { SharedGroup } from '../share/share.js';

export type NoteTools = Pick<Tools, 'open' | 'settings'>;

/** The notes of a finding that are not about its own victim. */
const NOTES_FOR_ALL: Note['code'][] = [
  'state-in-temp-folder',
  'state-in-home-folder',
  'state-in-project-files',
  'loads-kept',
  'secret-masked',
  'may-need-reset',
];

function aboutStoredState({ store, entries }: StoredState, wasLeft: boolean): Note {
  if (store === 'tempFolder') return { code: 'state-in-temp-folder', names: entries };
  if (store === 'homeFolder') return { code: 'state-in-home-folder', names: entries };
  return { code: 'state-in-project-files', files: entries, wasLeft };
}

function aboutMethod(
  { settings }: NoteTools,
  { experiment: { method, victim }, diagnosis, storedState }: Investigation,
): Note[] {
  const notes = storedState ? [aboutStoredState(storedState, Boolean(method.restore?.projectFiles))] : [];
  if (diagnosis.reproduce?.command.includes(MASK)) notes.push({ code: 'secret-masked' });
  if (victim.crashed && diagnosis.reproduce) notes.push({ code: 'crash-outside-tests' });
  if (method.ignoreValues) notes.push({ code: 'values-ignored' });
  if (settings.jobs > 1 && !method.shortcuts) notes.push({ code: 'found-with-one-job' });
  return notes;
}

function aboutVerdict(
  { settings }: NoteTools,
  { diagnosis, experiment, lab, stuck, ordersTried }: Investigation,
): Note[] {
  const { withCulprits, alone } = diagnosis.evidence;
  const { unaccused = [], waitMs } = diagnosis;
  const aloneMessage = messageAlone(lab.evidence);
  const original = experiment.victim.message;
  const when = (applies: boolean, note: Note): Note[] => (applies ? [note] : []);
  const otherMessage = when(aloneMessage !== undefined, {
    code: 'failed-differently-at-first',
    message: original,
    comparedWith: aloneMessage ?? '',
  });
  switch (diagnosis.verdict) {
    case 'polluted':
      return [
        ...when(waitMs !== undefined, { code: 'only-time-passes', ms: waitMs ?? 0 }),
        ...when(experiment.victim.countsInAnyTestExcept !== undefined, { code: 'error-lands-anywhere' }),
        ...when(unaccused.length > 0 && waitMs === undefined, {
          code: 'also-needs',
        }),
        ...when(aloneMessage !== undefined, {
          code: 'fails-otherwise-alone',
          message: aloneMessage ?? '',
          comparedWith: original,
        }),
        ...when(withCulprits.failed < withCulprits.runs, { code: 'pollution-intermittent' }),
        ...when(alone.failed > 0, { code: 'also-flaky-alone' }),
      ];
    case 'brittle':
      return otherMessage;
    case 'fails-alone': {
      const unexpected = lastUnexpected(lab.evidence);
      const noOrderRan = ordersTried.size === 0 && unexpected?.status === 'unclear';
      return [
        ...otherMessage,
        ...(noOrderRan ? aboutUnexpected(unexpected, original) : []),
        ...when(!noOrderRan, { code: 'no-order-passes', tried: [...ordersTried] }),
        ...when(settings.reset === undefined, { code: 'may-need-reset' }),
      ];
    }
    case 'flaky':
      return [{ code: 'flaky-advice' }];
    case 'race':
      return [{ code: 'race-advice' }];
    default:
      if (waitMs !== undefined) return [{ code: 'fails-after-any-wait', ms: waitMs }];
      return stuck
        ? [{ code: 'stuck' }]
        : [...aboutUnexpected(lastUnexpected(lab.evidence), original), { code: 'unreliable' }];
  }
}

function aboutUnexpected(result: VictimResult | undefined, comparedWith: string): Note[] {
  if (result?.status === 'unclear') return [{ code: 'unclear-probes', reason: result.reason }];
  return result?.status === 'failed'
    ? [{ code: 'other-failure-in-probes', message: result.message, comparedWith }]
    : [];
}

function aboutSafety({ open }: NoteTools, { diagnosis, experiment }: Investigation): Note[] {
  const { reproduce, culprits, evidence } = diagnosis;
  const files = [...culprits.map(({ file }) => file), experiment.end.file];
  const guards = experiment.run.planner.guardsAddedTo(files);
  const loads = guards.map(({ file, reason }) => ({ file: shownPath(open, file), reason }));
  const mayHide = diagnosis.verdict === 'inconclusive' && evidence.alone.failed > 0;
  return [
    ...(loads.length > 0 && (mayHide || reproduce)
      ? [{ code: mayHide ? 'loads-unproven' : 'loads-kept', loads } as const]
      : []),
    ...(reproduce?.endangered ? [{ code: 'command-in-sandbox', names: reproduce.endangered } as const] : []),
  ];
}

export function notesOn(tools: NoteTools, investigation: Investigation): Note[] {
  if (investigation.passesWithoutUs) return [{ code: 'fails-only-under-us', command: investigation.passesWithoutUs }];
  const ofSafety = aboutSafety(tools, investigation);
  const isHidden = ofSafety.some(({ code }) => code === 'loads-unproven') && !investigation.stuck;
  return [...aboutMethod(tools, investigation), ...ofSafety, ...(isHidden ? [] : aboutVerdict(tools, investigation))];
}

/** For a victim of this group. `ofFirst` are the notes on the victim that was searched for. */
export function notesOnSharing(
  ofFirst: Note[],
  { ordersTried, reproduce, otherValues, onlyUnderAgent }: SharedGroup,
  victim: Failure,
): Note[] {
  return [
    ...(ordersTried ? [{ code: 'no-order-passes', tried: ordersTried } as const] : []),
    ...(onlyUnderAgent?.has(victim) ? [{ code: 'only-run-under-agent' } as const] : []),
    ...ofFirst.filter(({ code }) => NOTES_FOR_ALL.includes(code)),
    ...(reproduce?.endangered ? [{ code: 'command-in-sandbox', names: reproduce.endangered } as const] : []),
    ...(otherValues.has(victim) ? [{ code: 'values-ignored' } as const] : []),
  ];
}
