import { readFile } from 'node:fs/promises';
import { execa } from 'execa';
import { killGroup } from '../src/system/process-tree.js';
import type { Project } from './suites/project.js';

const MEMORY_POLL_MS = 250;

export interface Timed {
  /** In seconds since the epoch, as in a suite's trace. */
  startedAt: number;
  seconds: number;
  /** The peak resident memory of the process itself, without its children. Only Linux tells it. */
  megabytes: number;
  stdout: string;
  stderr: string;
}

const running = new Set<{ pid?: number }>();

/** Ctrl-C does not reach the tools, as they have process groups of their own. */
export function endTools(): void {
  for (const { pid } of running) if (pid !== undefined) killGroup(pid);
}

export async function timed(
  [program = '', ...args]: string[],
  { root, env }: Pick<Project, 'root' | 'env'>,
): Promise<Timed> {
  const startedAt = Date.now() / 1000;
  // In a process group of its own, so that it can be ended with all its children.
  const child = execa(program, args, { cwd: root, env, stdin: 'ignore', reject: false, detached: true });
  running.add(child);
  let megabytes = 0;
  const poll = setInterval(async () => {
    const status = await readFile(`/proc/${child.pid}/status`, 'utf8').catch(() => '');
    megabytes = Math.max(megabytes, Number(/^VmHWM:\s+(\d+)/m.exec(status)?.[1] ?? 0) / 1024);
  }, MEMORY_POLL_MS);
  const { stdout, stderr } = await child;
  running.delete(child);
  clearInterval(poll);
  return { startedAt, seconds: Date.now() / 1000 - startedAt, megabytes, stdout, stderr };
}
