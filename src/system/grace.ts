// The waits that processes get before they are killed.
import { setTimeout as delay } from 'node:timers/promises';

const POLL_MS = 10;

let withdrawn = false;

/** Ends every wait, now and later. */
export function withdrawGrace(): void {
  withdrawn = true;
}

/** Waits for this long at most, and tells whether the condition came to hold. */
export async function withinGrace(milliseconds: number, holds: () => boolean): Promise<boolean> {
  const deadline = performance.now() + milliseconds;
  while (!holds()) {
    if (withdrawn || performance.now() >= deadline) return false;
    await delay(POLL_MS);
  }
  return true;
}
