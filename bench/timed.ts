import { readFile } from 'node:fs/promises';
import { execa } from 'execa';
import { killGroup } from '../src/system/process-tree.js';
import type { Project } from './suites/project.js';

const MEMORY_POLL_MS = 250;

export interface Timed {
  seconds: number;
  /** The peak resident memory of the process itself, without its children. Only Linux tells it. */
  megabytes: number;
  stdout: string;
  stderr: string;
}

const running = new Set<{ pid?: number }>();

/** Ctrl-C does not reach the tools, as they have sessions of their own. */
export function endTools(): void {
  for (const { pid } of running) if (pid !== undefined) killGroup(pid);
}

export async function timed(
  [program = '', ...args]: string[],
  { root, env }: Pick<Project, 'root' | 'env'>,
): Promise<Timed> {
  const startedAt = performance.now();
  // Linux shares the cores out by session. mtbisect's probes each have their own, so every tool must, to be fair.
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
  return { seconds: (performance.now() - startedAt) / 1000, megabytes, stdout, stderr };
}
