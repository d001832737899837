// What the readers of each runner's output share. A log is the only place where mtbisect reads such text, and what it
// reads only chooses where to start: every outcome in the report comes from its own probes.
import { type Mention, MOST_TESTS, seedFrom } from '../model/ci-run.js';

/** A slice of a string keeps the whole of it alive, so whatever is kept of a log is copied. */
export const detach = (text: string): string => Buffer.from(text).toString();

const MOST_CHARACTERS_KEPT = 12_000_000;

/** How much more may be kept of all of one runner's runs in a log. */
export interface Allowance {
  characters: number;
}

export const newAllowance = (): Allowance => ({ characters: MOST_CHARACTERS_KEPT });

/** What one runner's way of printing has made of one run so far. */
export class LoggedRun {
  /** It has a line that only this runner prints. */
  recognised = false;
  /** Its summary has been read. */
  ended = false;
  /** A line which shows that the run did not get through its tests, whatever its summary counts. */
  brokeOff: string | undefined;
  /** How many failures, files and passing tests the summary counts. */
  failureCount = 0;
  fileCount: number | undefined;
  passCount = 0;
  seedText: string | undefined;
  seedMayDiffer = false;
  readonly places: string[] = [];
  readonly files = new Set<string>();
  failed: Mention[] = [];
  order: Mention[] = [];
  passes = 0;
  /** Past the limits nothing more is kept. That matters only if this turns out to be a red run. */
  overflowed = false;
  private kept = 0;

  constructor(
    readonly runner: string,
    private readonly allowance: Allowance,
  ) {}

  get isGreen(): boolean {
    return this.ended && this.failureCount === 0 && this.brokeOff === undefined;
  }

  /** A line of the summary, with the numbers of failures that it has. */
  end(...failures: (string | undefined)[]): void {
    this.recognised = true;
    this.ended = true;
    for (const count of failures) this.failureCount += Number(count ?? 0);
  }

  breakOff(line: string): void {
    this.brokeOff ??= detach(line);
  }

  takeSeed(text: string | undefined): void {
    if (text !== undefined && seedFrom(text) !== undefined) this.seedText = detach(text);
  }

  takeFile(file: string): void {
    if (!this.files.has(file) && this.admit(file.length)) this.files.add(detach(file));
  }

  /** A line that shows a test as it runs. */
  ran(mention: Mention, failed: boolean): void {
    if (failed) this.fail(mention);
    else this.passes += 1;
    this.keep(this.order, mention);
  }

  /** With `at`, it replaces the failure of that number. */
  fail(mention: Mention, at = this.failed.length): void {
    this.keep(this.failed, mention, Math.min(at, this.failed.length));
  }

  /** Drops the tests of a green run, or what only looked like tests. */
  forgetTests(): void {
    this.allowance.characters += this.kept;
    this.files.clear();
    Object.assign(this, { failed: [], order: [], passes: 0, kept: 0, overflowed: false });
  }

  private admit(characters: number): boolean {
    const cost = characters + 20;
    this.overflowed ||= cost > this.allowance.characters || this.order.length >= MOST_TESTS;
    if (this.overflowed) return false;
    this.kept += cost;
    this.allowance.characters -= cost;
    return true;
  }

  private keep(list: Mention[], { file, texts, title, ...rest }: Mention, at = list.length): void {
    if (!this.admit(texts.join('').length + (file ?? title ?? '').length)) return;
    list[at] = { ...rest, file: file && detach(file), title: title && detach(title), texts: texts.map(detach) };
  }
}

/**
 * Makes a reader of one run, which writes what it finds into `found`. A line comes without its indentation, since a
 * pasted log has more or less of it. A line that is answered with 'next run' is given again, to a new reader.
 */
export type Dialect = (found: LoggedRun) => (line: string, indent: number) => 'next run' | undefined;

const DEEPEST_INDENT = 80;

/** The titles of groups, as indentation shows them. Stray output can replace a title, so they are only a guess. */
export class Outline {
  private readonly titleAt: string[] = [];

  constructor(
    private readonly step: number,
    private readonly margin = 0,
  ) {}

  heading(indent: number, title: string): void {
    if (indent < DEEPEST_INDENT) this.titleAt[indent] = title;
  }

  mention(indent: number, title: string): Mention {
    const groups = this.titleAt.filter((_, at) => at >= this.margin && at < indent && (indent - at) % this.step === 0);
    return { title, texts: [[...groups, title].join(' ')] };
  }
}

/** The number before a word of a summary, as in `2 failed`. */
export function countOf(word: string, summary: string): string | undefined {
  const end = summary.indexOf(` ${word}`);
  return end < 0 ? undefined : /\d+$/.exec(summary.slice(Math.max(0, end - 12), end))?.[0];
}

/** A title without the duration that a reporter puts after it: ` (1.2 s)`, ` [0.3ms]`. */
export function withoutDuration(text: string): string {
  const at = text.lastIndexOf(' ', text.length - 5);
  const tail = / (?:\([\d.]+ ?m?s\)|\[[\d.]+m?s\])$/.exec(text.slice(Math.max(0, at - 20)));
  return tail ? text.slice(0, -tail[0].length) : text;
}
