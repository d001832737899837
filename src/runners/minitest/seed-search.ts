import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { injection } from '../../ecosystems/ruby/injection.js';
import type { Job } from '../../protocol/job.cjs';
import { askProgram } from '../../system/programs.js';
import type { Command } from '../../text/shell.js';
import type { Reproduction } from '../runner.js';
import { AGENT } from './invocation.js';

const TIME_LIMIT_MS = 120_000;

/**
 * A seed under which this command runs the steps in their order, the failing run's own if it does. The order depends
 * on every class that the files load, so the agent loads them and rehearses Minitest's shuffle; it runs no test.
 */
export function findSeed(root: string, { argv, env }: Command, reproduction: Reproduction): number | undefined {
  const scratch = mkdtempSync(path.join(os.tmpdir(), 'mtbisect-seed-'));
  try {
    const [events, jobFile] = [path.join(scratch, 'events'), path.join(scratch, 'job.json')];
    const { files, steps, seed } = reproduction;
    const job: Job = { mode: 'observe', root, events, scratch, files, steps, seed, seekSeed: true };
    writeFileSync(jobFile, JSON.stringify(job));
    askProgram(argv, {
      cwd: root,
      env: { ...env, ...injection(AGENT, env), MTBISECT_JOB: jobFile },
      stdio: 'ignore',
      timeout: TIME_LIMIT_MS,
      killSignal: 'SIGKILL',
    });
    const found = existsSync(events) ? /"type":"ready","seed":(\d+)/.exec(readFileSync(events, 'utf8')) : null;
    return found ? Number(found[1]) : undefined;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
