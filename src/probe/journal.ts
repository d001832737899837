// The journal makes a run resumable. The diagnosis is a pure function of the outcomes of its probes, so to resume
// is to run it again from the start, with each probe answered from the journal until the answers run out.
import { createHash } from 'node:crypto';
import { appendFileSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';

const JOURNAL_VERSION = 2;
/** The line that marks a journal of version 1 as carried on. Its other lines stay, and journal-1/ reads them. */
const CARRIED_ON = 'began as version 1';

interface Line {
  key: string;
  value: unknown;
}

export function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 24);
}

/** One folder: a file of JSON lines after a line with the version, and whatever else the run keeps. */
export class Journal {
  private readonly file: string;
  private readonly answers = new Map<string, unknown[]>();

  constructor(readonly folder: string) {
    this.file = path.join(folder, 'journal.jsonl');
    if (!this.read()) this.clear();
  }

  /** Every value that is stored under this key and has not been taken yet. */
  stored<Value>(key: unknown): Value[] {
    return (this.answers.get(digest(key)) ?? []) as Value[];
  }

  get beganAsVersion1(): boolean {
    return this.stored(CARRIED_ON).length > 0;
  }

  /** The next stored answer for this key. */
  take<Value>(key: unknown): Value | undefined {
    return this.stored<Value>(key).shift();
  }

  write(key: unknown, value: unknown): void {
    appendFileSync(this.file, `${JSON.stringify({ key: digest(key), value } satisfies Line)}\n`);
  }

  /** The next stored answer for this key; or else a new one, which is stored. */
  async remember<Value>(key: unknown, compute: () => Promise<Value> | Value): Promise<Value> {
    if (this.stored(key).length > 0) return this.take<Value>(key) as Value;
    const value = await compute();
    this.write(key, value);
    return value;
  }

  clear(): void {
    this.answers.clear();
    rmSync(this.folder, { recursive: true, force: true });
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    appendFileSync(this.file, `${JSON.stringify({ version: JOURNAL_VERSION })}\n`, { mode: 0o600 });
  }

  /** Takes the lines up to the first that is torn, and leaves only those in the file. False if there is none. */
  private read(): boolean {
    const lines: (Line & { version?: number })[] = [];
    try {
      for (const text of readFileSync(this.file, 'utf8').split('\n').slice(0, -1)) lines.push(JSON.parse(text));
    } catch {
      // The file is missing, or this line is damaged.
    }
    const { version } = lines.shift() ?? {};
    if (version === 1) lines.push({ key: digest(CARRIED_ON), value: true });
    else if (version !== JOURNAL_VERSION) return false;
    for (const { key, value } of lines) this.answers.set(key, [...(this.answers.get(key) ?? []), value]);
    const text = [{ version: JOURNAL_VERSION }, ...lines].map((line) => `${JSON.stringify(line)}\n`).join('');
    writeFileSync(`${this.file}.part`, text, { mode: 0o600 });
    renameSync(`${this.file}.part`, this.file);
    return true;
  }
}
