// The agent's end of src/probe/spare-processes.ts.
import { closeSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { JOB_DESCRIPTOR, JOB_TO_COME, JOB_VARIABLE } from '../../../src/protocol/job-variable.cjs';
import { realScript } from './real-script.cjs';

/** Each module is found from the one before it, and the first from the runner's executable. */
function loadAhead(chain: string[]): void {
  try {
    chain.reduce(
      (from, name) => {
        const load = createRequire(from);
        load(name);
        return load.resolve(name);
      },
      realScript(process.argv[1] ?? ''),
    );
  } catch {
    // This version has no such module, or will report its error when it loads it itself.
  }
}

/** In a spare process: loads these modules of the runner, and blocks until the job is there. Call it from a preload. */
export function standBy(chains: string[][] = []): void {
  if (process.env[JOB_VARIABLE] !== JOB_TO_COME) return;
  const folder = process.cwd();
  for (const chain of chains) loadAhead(chain);
  // It is empty if the driver is gone.
  process.env[JOB_VARIABLE] = readFileSync(JOB_DESCRIPTOR, 'utf8') || process.exit();
  closeSync(JOB_DESCRIPTOR);
  // The run before may have removed the folder, which has then been made anew.
  process.chdir(folder);
}
