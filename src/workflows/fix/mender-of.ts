// Keeps the parsers out of a run without `--fix`.

import type { Patch } from '../../model/fix.js';
import type { Tools } from '../lab/tools.js';
import type { Mender } from './mender.js';

const menders = new WeakMap<Tools['prober'], Mender>();

/** All diagnoses of one search add to one patch. */
export async function menderOf(tools: Tools): Promise<Mender> {
  const mender = menders.get(tools.prober) ?? new (await import('./mender.js')).Mender(tools);
  menders.set(tools.prober, mender);
  return mender;
}

export const patchFoundWith = ({ prober }: Tools): Patch | undefined => menders.get(prober)?.patch;
