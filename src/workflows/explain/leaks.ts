// From what was seen to the leaks of a finding.

import type { Leak, SeenChange } from '../../model/leak.js';
import { type OpenProject, shownPath } from '../../project/open-project.js';
import { LEAKS_SHOWN } from '../../search/policy.js';
import { accusedOf } from '../../search/verdict.js';
import type { Investigation } from '../isolate/isolate.js';
import { blocksAround, linesOf } from '../lab/source-lines.js';
import { masked } from './masking.js';
import type { Examined } from './prove-leak.js';

/** The line that opens a hook which runs after each test, in any runner. */
const AFTER_EACH = /^\s*(?:afterEach\b|(?:def )?tear[dD]own\b|(?:config\.)?after(?:\(:(?:each|example)\))? (?:do|\{))/;

export const unproven = (leaks: Leak[]): Leak[] => leaks.map((leak) => ({ ...leak, proven: false }));

function worthShowing(changes: SeenChange[]): SeenChange[] {
  const isAmongFirst = (change: SeenChange): boolean =>
    changes.filter(({ holder }) => holder === change.holder).indexOf(change) < LEAKS_SHOWN.ofOneHolder;
  return changes.filter(isAmongFirst).slice(0, LEAKS_SHOWN.proven);
}

export function leaksOf(open: OpenProject, { changes, proof, wrote }: Examined, secrets: string[]): Leak[] {
  return worthShowing(changes).map((change): Leak => {
    const { id, kind, label, before, after, isReplaced, effect } = masked(change, secrets);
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
