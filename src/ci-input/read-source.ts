import type { CiRun } from '../model/ci-run.js';
import { UsageError } from '../model/usage-error.js';
import { readJunit } from './junit.js';
import { readLog } from './logs/read-log.js';
import { hasFailure, type Recording, runsOfRecording } from './recording.js';
import { parseJson, peek } from './text-input.js';

export type Source = { kind: 'recording'; recording: Recording } | { kind: 'log' | 'JUnit file'; run: CiRun };

/** A log can show that a run failed without naming a test. */
export function isGreen(source: Source): boolean {
  if (source.kind === 'recording') return !hasFailure(source.recording);
  return source.kind === 'log' ? source.run.green === true : source.run.failed.length === 0;
}

/** Tells the kind of a file from its text, whatever its name. */
export async function parseSource(pieces: AsyncIterable<string>, runner?: string): Promise<Source[]> {
  const [head, text] = await peek(pieces, 1000);
  const start = head.join('').trimStart();
  if (start === '') throw new UsageError('It is empty.', 'Give a CI log, a JUnit file or a recording.');
  if (/^\{\s*"(version|runner|seed|lanes|folder|args|otherRuns)"|"format":\s*"mtbisect /.test(start.slice(0, 500)))
    return (await runsOfRecording(await parseJson(text))).map((recording) => ({ kind: 'recording', recording }));
  if (/^<(\?xml|!--|!DOCTYPE (?!html)|testsuite)/i.test(start))
    return [{ kind: 'JUnit file', run: await readJunit(text) }];
  return (await readLog(text, runner)).map((run) => ({ kind: 'log', run }));
}
