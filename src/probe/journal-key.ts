import type { JobRequest } from './launcher.js';
import type { Conditions } from './probe.js';

/**
 * What a probe's answer is filed under. It is part of the journal's format, so it keeps the spellings of version 1:
 * `hints` for the task `changes`, and `emptyTemp` for the temporary folder.
 */
export function journalKey(what: JobRequest | string, readerKey: unknown, { restore, warm }: Conditions): unknown {
  const isFirstRun = typeof what !== 'string' && what.inspect?.task === 'changes';
  const restored = restore?.tempFolder ? { emptyTemp: true } : restore?.projectFiles;
  const home = restore?.homeFolder ? [restore.homeFolder] : [];
  return [isFirstRun ? { ...what, inspect: { task: 'hints' } } : what, readerKey, restored, warm, ...home];
}
