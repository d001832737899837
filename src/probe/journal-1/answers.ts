import type { JobRequest } from '../launcher.js';
import type { Conditions } from '../probe.js';

/**
 * What a probe's answer is filed under. It is part of the journal's format, so it keeps the spellings of version 1:
 * `hints` for the task `changes`, and `emptyTemp` for the temporary folder. `isSeeded`: an earlier release
 * began the journal, and of its probes only those that ran in a copy found the files as ours do.
 */
export function journalKey(
  what: JobRequest | string,
  readerKey: unknown,
  { restore, warm, inPlace }: Conditions,
  isSeeded = false,
): unknown {
  const isFirstRun = typeof what !== 'string' && what.inspect?.task === 'changes';
  const inCopy = isSeeded && !isFirstRun ? {} : undefined;
  const restored = restore?.tempFolder ? { emptyTemp: true } : (restore?.projectFiles ?? inCopy);
  const home = restore?.homeFolder ? [restore.homeFolder] : [];
  const place = inPlace ? ['in place'] : [];
  return [isFirstRun ? { ...what, inspect: { task: 'hints' } } : what, readerKey, restored, warm, ...home, ...place];
}
