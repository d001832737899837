// A process of its own that cleans up after a driver that was killed outright. It learns of each process group
// on stdin (`+pid`, `-pid`), of a last step (a JSON array), and of the driver's end when stdin closes.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { killGroup, killOwned } from './process-tree.js';

const [owner, scratch] = process.argv.slice(2);
const groups = new Set<number>();
let lastStep: string[] | undefined;

for await (const line of createInterface({ input: process.stdin })) {
  const pid = Number(line);
  if (line.startsWith('[')) lastStep = JSON.parse(line);
  else if (pid > 0) groups.add(pid);
  else groups.delete(-pid);
}
for (const pid of groups) killGroup(pid);
if (owner) killOwned(owner);
if (lastStep) spawnSync(process.execPath, lastStep, { stdio: 'ignore' });
if (scratch) rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
