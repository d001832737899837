import os from 'node:os';
import { stripVTControlCharacters } from 'node:util';
import { escapeRegex } from '../text/regex.js';

/** What stands in for the message of a test that never ended. */
export const HANG = 'The test hangs: it was still running at the time limit.';

export const CRASH_OUTSIDE_TESTS =
  'The test process ended outside any test: it crashed, ran out of memory, exited or was killed.';

export function crash(how: string): string {
  return `The test ended its process (${how}).`;
}

const TEMPORARY = new RegExp(`(?:${escapeRegex(os.tmpdir())}|(?:/private)?/var/folders|/tmp)[/\\\\][^\\s'"\`)]*`, 'g');

/** What differs between two runs of one failure: paths, times, addresses and ids. */
const INCIDENTAL: RegExp[] = [
  TEMPORARY,
  /^\s+at .*$/gm,
  /\b\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z| ?[+-]\d\d:?\d\d| UTC)?)/g,
  /\b\d\d?:\d\d:\d\d(?:\.\d+)?/g,
  /\b\d+(?:\.\d+)? ?(?:[mµun]?s|secs?|seconds?|milliseconds?)\b/g,
  /\b0x[\da-f]+\b/gi,
  /\b[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\b/gi,
  /\b(?=[a-f]*\d)(?=\d*[a-f])[\da-f]{7,}\b/gi,
  /(?<![a-z\d])(?=[a-z]*\d+[a-z]+\d)[a-z\d]{8,}\b/gi,
  /\b\d{9,}(?:\.\d+)?|\b\d+\.\d{7,}/g,
  /(?<=(?:\b(?:p?id|port|seed)|_id|[a-z]Id)["']?(?:\s?(?:=>|[:=#])\s?| )["']?)\w*\d[\w-]*/gi,
  /(?<=(?:localhost|\d\.\d{1,3}|\]|::1):)\d{2,5}\b/g,
];

/** Equal for two messages that tell of the same failure. */
export function signatureOf(message: string): string {
  return INCIDENTAL.reduce((text, pattern) => text.replace(pattern, '…'), stripVTControlCharacters(message)).trim();
}

/** Equal for two files that fail to load with the same error, though each names itself in it. */
export function loadErrorOf(file: string, message: string): string {
  return signatureOf(message).split('\n')[0]?.replaceAll(file, '') ?? '';
}

/** Whether the runner ended the test at its time limit. Each says so in much the same words. */
export const isTimeout = (message = ''): boolean => /time(?:d| )? ?out/i.test(message);

/** The same but for its values, for a failure whose numbers or strings change from run to run. */
export function withoutValues(message: string): string {
  const [first = ''] = signatureOf(message).split('\n');
  return first.replace(/"[^"]*"|'[^']*'|\[.*\]|\{.*\}|-?\d+(?:\.\d+)?/g, '…');
}
