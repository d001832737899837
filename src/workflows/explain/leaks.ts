// From what was seen to the leaks of a finding.

import type { Leak, SeenChange } from '../../model/leak.js';
import { type OpenProject, shownPath } from '../../project/open-project.js';
import { LEAKS_SHOWN } from '../../search/policy.js';
import { accusedOf } from '../../search/verdict.js';
import type { Investigation } from '../isolate/isolate.js';
import { blocksAround, linesOf } from '../lab/source-lines.js';
import { masked } from './masking.js';
import type { Examined } from './prove-leak.js';
import { asOneChange } from './whole-object.js';

/** The line that opens a hook which runs after each test, in any runner. */
const AFTER_EACH = /^\s*(?:afterEach\b|(?:def )?tear[dD]own\b|(?:config\.)?after(?:\(:(?:each|example)\))? (?:do|\{))/;

export const unproven = (leaks: Leak[]): Leak[] => leaks.map((leak) => ({ ...leak, proven: false }));

/** For each leak to show, its changes: one, or all of an object that is named as a whole. */
function worthShowing({ changes, whole }: Examined): SeenChange[][] {
  const shown = changes.flatMap((change) => {
    const siblings = changes.filter(({ holder }) => holder === change.holder);
    if (whole?.has(change.holder) && asOneChange(siblings)) return change === siblings[0] ? [siblings] : [];
    return siblings.indexOf(change) < LEAKS_SHOWN.ofOneHolder ? [[change]] : [];
  });
  return shown.slice(0, LEAKS_SHOWN.proven);
}

export const changesLeftOut = (examined: Examined): number =>
  examined.changes.length - worthShowing(examined).flat().length;

export function leaksOf(open: OpenProject, examined: Examined, secrets: string[]): Leak[] {
  const { proof, wrote } = examined;
  return worthShowing(examined).map((changes): Leak => {
    const parts = changes.map((change) => masked(change, secrets));
    const one = (parts.length > 1 && asOneChange(parts)) || (parts[0] as SeenChange);
    const { id, kind, label, before, after, isReplaced, effect } = one;
    const written = wrote.find((place) => place.id === id);
    const blocks = written ? blocksAround(linesOf(open.project.root, written.file), written.line) : [];
    const inTeardown = proof?.culprit.kind === 'test' && blocks.some((line) => AFTER_EACH.test(line));
    return {
      ...{ id, kind, path: label, before, after, isReplaced, effect },
      writtenAt: written && { file: shownPath(open, written.file), line: written.line },
      proven: proof !== undefined,
      provenByWaiting: proof?.by === 'waiting' || undefined,
      madeBy: proof && { culprits: [proof.culprit], inTeardown },
    };
  });
}

/** Files that the search has shown, in a copy of the project or of the home folder, to decide the victim's outcome. */
export function leftFiles({ storedState, diagnosis }: Investigation): Leak[] {
  const files = storedState && storedState.store !== 'tempFolder' ? storedState.entries : [];
  return files.map((file) => {
    const path = storedState?.store === 'homeFolder' ? `~/${file}` : file;
    return {
      id: path,
      kind: 'left-file',
      path,
      proven: files.length === 1,
      madeBy: { culprits: accusedOf(diagnosis) },
    };
  });
}
