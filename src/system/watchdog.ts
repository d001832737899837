// A process of its own that cleans up after a driver that was killed outright. It gets its orders as lines of JSON on
// stdin, and learns of the driver's end when stdin closes.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { withinGrace } from './grace.js';
import { orElse } from './or-else.js';
import type { MarkRange } from './process-mark.js';
import { killGroup, killMarked, send } from './process-tree.js';
import { askToStop, type StopRequest } from './stop-request.js';

export type WatchdogOrder =
  | { type: 'watch'; pid: number; request: StopRequest }
  | { type: 'forget'; pid: number }
  | { type: 'last-step'; args: string[] };

/** It is short, because whoever killed the driver may start the next run at once. */
const GRACE_MS = 3000;

const [scratch = '', range = ''] = process.argv.slice(2);
const groups = new Map<number, StopRequest>();
let lastStep: string[] | undefined;

for await (const line of createInterface({ input: process.stdin })) {
  // The driver may have been killed as it wrote the line.
  const order = orElse<WatchdogOrder | undefined>(() => JSON.parse(line), undefined);
  if (order?.type === 'watch') groups.set(order.pid, order.request);
  if (order?.type === 'forget') groups.delete(order.pid);
  if (order?.type === 'last-step') lastStep = order.args;
}
for (const [pid, request] of groups) askToStop(pid, request);
await withinGrace(GRACE_MS, () => {
  // The number of a group that has emptied may come to mean another.
  for (const pid of groups.keys()) if (process.platform !== 'win32' && !send(-pid, 0)) groups.delete(pid);
  return groups.size === 0;
});
for (const pid of groups.keys()) killGroup(pid);
killMarked(JSON.parse(range) as MarkRange);
if (lastStep) spawnSync(process.execPath, lastStep, { stdio: 'ignore' });
rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
