// From what was seen to the leaks of a finding.

import type { Leak, SeenChange } from '../../model/leak.js';
import { type OpenProject, shownPath } from '../../project/open-project.js';
import { accusedOf } from '../../search/verdict.js';
import type { Investigation } from '../isolate/isolate.js';
import { makingOf } from './making.js';
import { masked } from './masking.js';
import type { Examined } from './prove-leak.js';
import { asOneChange } from './whole-object.js';

export const unproven = (leaks: Leak[]): Leak[] => leaks.map((leak) => ({ ...leak, proven: false }));

/** For each leak, its changes: one, or all of an object that is named as a whole. */
function byLeak({ changes, whole }: Examined): SeenChange[][] {
  const objects = [...(whole ?? [])].map((holder) => changes.filter((change) => change.holder === holder));
  const named = objects.filter((siblings) => asOneChange(siblings));
  return changes.flatMap((change) => {
    const siblings = named.find(([first]) => first?.holder === change.holder) ?? [change];
    return change === siblings[0] ? [siblings] : [];
  });
}

const valuesOf = ({ kind, label, before, after, isReplaced }: SeenChange): NonNullable<Leak['parts']>[number] => ({
  ...{ kind, before, after, isReplaced },
  path: label,
});

export function leaksOf(open: OpenProject, examined: Examined, secrets: string[]): Leak[] {
  const { proof, wrote } = examined;
  return byLeak(examined).map((changes): Leak => {
    const parts = changes.map((change) => masked(change, secrets));
    const one = (parts.length > 1 && asOneChange(parts)) || (parts[0] as SeenChange);
    const { id, effect, circumstance } = one;
    const written = wrote.find((place) => place.id === id);
    const making =
      proof &&
      (written || one.isPrivate) &&
      makingOf(open.project.root, one, proof.culprit, written, Boolean(proof.culpritFails));
    return {
      ...{ id, ...valuesOf(one), effect, circumstance },
      parts: parts.length > 1 ? parts.map(valuesOf) : undefined,
      writtenAt: written && { file: shownPath(open, written.file), line: written.line },
      proven: proof !== undefined,
      provenByWaiting: proof?.by === 'waiting' || undefined,
      madeBy: proof && { culprits: [proof.culprit], ...making },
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
