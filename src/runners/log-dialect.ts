// What the readers of each runner's output share. A log is the only place where mtbisect reads such text, and what it
// reads only chooses where to start: every outcome in the report comes from its own probes.
import { type Mention, MOST_TESTS, seedFrom } from '../model/ci-run.js';

/** A slice of a string keeps the whole of it alive, so whatever is kept of a log is copied. */
const detach = (text: string): string => Buffer.from(text).toString();

const MOST_CHARACTERS_KEPT = 12_000_000;

/** What one runner's way of printing has made of a log so far. */
export class LoggedRun {
  /** How many runs began, and how many ended with a summary. */
  starts = 0;
  ends = 0;
  seedText: string | undefined;
  /** How many files the summary counts. */
  fileCount: number | undefined;
  readonly files = new Set<string>();
  readonly failed: Mention[] = [];
  order: Mention[] = [];
  passes = 0;
  /** Past the limits nothing more is kept. That matters only if this turns out to be the log's runner. */
  overflowed = false;
  private kept = 0;

  takeSeed(text: string | undefined): void {
    if (seedFrom(text) !== undefined) this.seedText = text;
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

  fail(mention: Mention): void {
    this.keep(this.failed, mention);
  }

  /** Forgets what only looked like tests, before the run began. */
  restart(): void {
    Object.assign(this, { order: [], passes: 0, kept: 0, overflowed: false });
  }

  private admit(characters: number): boolean {
    this.kept += characters + 20;
    this.overflowed ||= this.kept > MOST_CHARACTERS_KEPT || this.order.length >= MOST_TESTS;
    return !this.overflowed;
  }

  private keep(list: Mention[], { file, texts, title, ...rest }: Mention): void {
    if (!this.admit(texts.join('').length + (file ?? title ?? '').length)) return;
    list.push({ ...rest, file: file && detach(file), title: title && detach(title), texts: texts.map(detach) });
  }
}

/** Makes a reader of lines that writes what it finds into `found`. */
export type Dialect = (found: LoggedRun) => (line: string) => void;

/** The titles of groups, as indentation shows them. Stray output can replace a title, so they are only a guess. */
export class Outline {
  private readonly titles: string[] = [];
  private readonly step: number;
  private readonly margin: number;

  constructor(step: number, margin = 0) {
    this.step = step;
    this.margin = margin;
  }

  private depthOf(line: string): number {
    return (line.length - line.trimStart().length - this.margin) / this.step;
  }

  heading(line: string, title = line.trim()): void {
    const depth = this.depthOf(line);
    if (Number.isInteger(depth) && depth >= 0 && depth < 30) this.titles[depth] = title;
  }

  mention(line: string, title: string): Mention {
    return { title, texts: [[...this.titles.slice(0, Math.max(0, this.depthOf(line))), title].join(' ')] };
  }
}

/** A title without the duration that a reporter puts after it: ` 12ms`, ` (1.2 s)`, ` [0.3ms]`. */
export function withoutDuration(text: string): string {
  const at = text.lastIndexOf(' ', text.length - 5);
  const tail = / (?:\d+m?s|\([\d.]+ ?m?s\)|\[[\d.]+m?s\])$/.exec(text.slice(Math.max(0, at - 20)));
  return tail ? text.slice(0, -tail[0].length) : text;
}
