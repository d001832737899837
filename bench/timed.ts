import { readFile } from 'node:fs/promises';
import { execa } from 'execa';
import type { Project } from './suites/project.js';

const MEMORY_POLL_MS = 250;

export interface Timed {
  seconds: number;
  /** The peak resident memory of the process itself, without its children. Only Linux tells it. */
  megabytes: number;
  stdout: string;
  stderr: string;
}

export async function timed([program = '', ...args]: string[], { root, env }: Project): Promise<Timed> {
  const startedAt = performance.now();
  const child = execa(program, args, { cwd: root, env, stdin: 'ignore', reject: false });
  let megabytes = 0;
  const poll = setInterval(async () => {
    const status = await readFile(`/proc/${child.pid}/status`, 'utf8').catch(() => '');
    megabytes = Math.max(megabytes, Number(/^VmHWM:\s+(\d+)/m.exec(status)?.[1] ?? 0) / 1024);
  }, MEMORY_POLL_MS);
  const { stdout, stderr } = await child;
  clearInterval(poll);
  return { seconds: (performance.now() - startedAt) / 1000, megabytes, stdout, stderr };
}
