import { writeFileSync } from 'node:fs';
import { WAKE_SIGNAL } from '../protocol/stopping.cjs';
import { send } from './process-tree.js';

/** How a process group may be asked to end. */
export interface StopRequest {
  /** The files that tell its agents to, the mildest first. */
  markers: string[];
  /** Whether it may get SIGINT, where there are no markers or they do not help. */
  takesSigint: boolean;
}

export const BY_SIGINT: StopRequest = { markers: [], takesSigint: true };

export function setMarkers(markers: string[]): void {
  try {
    for (const marker of markers) writeFileSync(marker, '');
  } catch {
    // The disk is full, or the folder is gone. The group is killed in the end.
  }
}

/** Makes the whole request, of the group with this number. */
export function askToStop(pid: number, { markers, takesSigint }: StopRequest): void {
  setMarkers(markers);
  if (markers.length > 0) send(-pid, WAKE_SIGNAL);
  else if (takesSigint) send(-pid, 'SIGINT');
}
