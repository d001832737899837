import { UsageError } from './usage-error.js';

export const MOST_TESTS = 200_000;

/** A test, or with no `texts` a whole file, as a log or a JUnit file speaks of it. None of it is trusted. */
export interface Mention {
  /** As the other machine spelt it. */
  file?: string;
  /** Its full name, in each way that the source might mean it. */
  texts: string[];
  /** Its own title, where the rest of its name is only a guess from indentation. */
  title?: string;
  line?: number;
  /** It may be a group or stray output, so that nobody need hear if there is no such test. */
  doubtful?: boolean;
}

/** The attributes of a JUnit `testcase`. */
export interface JunitCase {
  classname: string;
  name: string;
  file?: string;
}

/** What a log or a JUnit file says of one run. */
export interface CiRun {
  runner?: string;
  seed?: number;
  /** The seed as it was printed. */
  seedText?: string;
  /** The runner prints a seed also when it shuffles less than we do with it, or in another way. */
  seedMayDiffer?: boolean;
  /** Names and folders of the package that it may have run in, the likeliest first. */
  places?: string[];
  /** Its summary counts no failure. */
  green?: boolean;
  /** Its summary counts no failure, but this line shows that it did not get through its tests. */
  brokeOff?: string;
  /** Its summary counts failures, of which none could be read. */
  unread?: { count: number; isGarbled: boolean };
  /** Every file of the run; empty unless the source lists them all. */
  files: string[];
  failed: Mention[];
  /** Of a JUnit file: its first timestamp, in milliseconds since the epoch. */
  startedAt?: number;
  /** Empty unless the source shows passing tests too. */
  order: Mention[];
}

export function tooManyTests(): UsageError {
  return new UsageError(
    `It lists more than ${MOST_TESTS} tests, which is the limit.`,
    'Cut it down to the one run that failed.',
  );
}

/** A seed is passed to the runner, so only a plain number is taken for one. */
export function seedFrom(text: string | undefined): number | undefined {
  return text !== undefined && /^-?\d{1,16}$/.test(text.trim()) && Number.isSafeInteger(Number(text))
    ? Number(text)
    : undefined;
}
