import type { Cue, TestId } from '../../../src/protocol/job.cjs';
import { testKey } from '../../../src/protocol/test-key.cjs';

/** A point of the run that the runner has come to. The protocol's `Cue` says what each means. */
export type Moment =
  | { at: 'load'; file: string }
  /** `contextsOf` gives what a test and its hooks get as `this`, if it is one of those that have loaded. */
  | { at: 'loaded'; contextsOf(test: TestId): unknown[] | undefined }
  | { at: 'enter'; file: string; titles: string[] }
  | { at: 'start' | 'end'; test: TestId }
  | { at: 'close' };

function concerns(moment: Moment, test: TestId): boolean {
  if ('test' in moment) return testKey(moment.test) === testKey(test);
  if (!('file' in moment) || moment.file !== test.file) return false;
  return moment.at === 'load' || Array.from(moment.titles).every((title, at) => title === test.name[at]);
}

export function isCued(moment: Moment, cues: Cue[]): boolean {
  return Array.from(cues).some(
    ({ at, of, notOf }) => at === moment.at && (!of || concerns(moment, of)) && !(notOf && concerns(moment, notOf)),
  );
}
