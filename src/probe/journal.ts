// The journal makes a run resumable. The diagnosis is a pure function of the outcomes of its probes, so to resume
// is to run it again from the start, with each probe answered from the journal until the answers run out.
import { createHash } from 'node:crypto';
import { appendFileSync, mkdirSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import path from 'node:path';

const JOURNAL_VERSION = 1;

interface Line {
  key: string;
  value: unknown;
}

export function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 24);
}

/** One folder: a file of JSON lines after a line with the version, and whatever else the run keeps. */
export class Journal {
  readonly folder: string;
  private readonly file: string;
  private readonly answers = new Map<string, unknown[]>();

  constructor(folder: string) {
    this.folder = folder;
    this.file = path.join(folder, 'journal.jsonl');
    if (!this.read()) this.clear();
  }

  /** Every value that is stored under this key and has not been taken yet. */
  stored<Value>(key: unknown): Value[] {
    return (this.answers.get(digest(key)) ?? []) as Value[];
  }

  write(key: unknown, value: unknown): void {
    appendFileSync(this.file, `${JSON.stringify({ key: digest(key), value } satisfies Line)}\n`);
  }

  /** The next stored answer for this key; or else a new one, which is stored. */
  async remember<Value>(key: unknown, compute: () => Promise<Value> | Value): Promise<Value> {
    const stored = this.stored<Value>(key);
    if (stored.length > 0) return stored.shift() as Value;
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

  /** Takes the lines up to the first that is torn, and cuts the file there. False if there is nothing to take. */
  private read(): boolean {
    let intact = 0;
    try {
      const lines = readFileSync(this.file, 'utf8').split('\n').slice(0, -1);
      for (const [number, text] of lines.entries()) {
        const line = JSON.parse(text) as Line & { version?: number };
        if (number === 0 && line.version !== JOURNAL_VERSION) return false;
        if (number > 0) this.answers.set(line.key, [...(this.answers.get(line.key) ?? []), line.value]);
        intact += Buffer.byteLength(text) + 1;
      }
    } catch {
      // The file is missing, or this line is damaged.
    }
    if (intact > 0) truncateSync(this.file, intact);
    return intact > 0;
  }
}
