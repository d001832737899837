// Runs one empty Mocha test by turns with plain Mocha and as a probe, and prints what each took as JSON. It counts
// processor time, because on a busy machine the clock varies by more than the difference that is looked for.
import { readFileSync } from 'node:fs';
import { execa } from 'execa';
import type { ProbeTime } from '../parts/overheads.js';
import { dialects } from '../suites/dialects.js';
import { afterFirstRun, labOf } from './after-first-run.js';

const PAIRS = 25;
const TICK_MS = 10;

/** Milliseconds of processor time so far, of this process and of the children that have ended. */
function usage(): { own: number; children: number } {
  const { user, system } = process.cpuUsage();
  const fields = readFileSync('/proc/self/stat', 'utf8').replace(/.*\) /s, '').split(' ');
  return { own: (user + system) / 1000, children: (Number(fields[13]) + Number(fields[14])) * TICK_MS };
}

await afterFirstRun('mocha', async (tools, run) => {
  const { lab, victim } = await labOf(tools, run);
  const [node = '', ...args] = [...dialects.mocha.plain([]), victim.file, '--fgrep', victim.name.join(' ')];
  const time: ProbeTime = { pairs: PAIRS, plainMs: 0, driverMs: 0, agentMs: 0 };
  for (let pair = 0; pair < PAIRS; pair += 1) {
    const start = usage();
    await execa(node, args);
    const between = usage();
    await lab.probe([]);
    const end = usage();
    const plain = between.children - start.children;
    time.plainMs += plain / PAIRS;
    time.driverMs += (end.own - between.own) / PAIRS;
    time.agentMs += (end.children - between.children - plain) / PAIRS;
  }
  console.log(JSON.stringify(time));
});
