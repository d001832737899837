// A checkpoint is on disk before the tests' first write, so that a run which is killed leaves a way back.
import fs from 'node:fs';
import path from 'node:path';
import { UsageError } from '../../model/usage-error.js';
import { cacheFolder } from '../../system/cache-folder.js';
import { startOf } from '../../system/file-start.js';
import { orElse } from '../../system/or-else.js';
import type { Connection, Entry } from './connection.js';

/** Version 2 has entries of more kinds, and fingerprints in its definitions. */
const COPY_VERSION = 2;
const READABLE_VERSIONS = [1, COPY_VERSION];
const LONGEST_HEADER = 16_384;

/** The first line of the file. The second has the entries. */
interface Header {
  version: number;
  url: string;
  user?: string;
  takenAt: string;
}

const folder = (): string => cacheFolder('checkpoints');

/** An editor may have added a byte-order mark or empty lines. */
const linesOf = (file: string): string[] =>
  fs
    .readFileSync(file, 'utf8')
    .trim()
    .split(/\s*\n\s*/);

/** The rest may be a hundred megabytes. */
function firstLineOf(file: string): string {
  return startOf(file, LONGEST_HEADER).toString().trim().split('\n', 1)[0] ?? '';
}

const isEntry = (entry: Entry | null): boolean =>
  Array.isArray(entry?.rows) && Array.isArray(entry.shape) && typeof entry.name === 'string';

function files(): string[] {
  const names = fs.existsSync(folder()) ? fs.readdirSync(folder()).filter((name) => name.endsWith('.jsonl')) : [];
  return names.sort().map((name) => path.join(folder(), name));
}

export class SavedCopy {
  private constructor(
    readonly file: string,
    readonly header: Header,
  ) {}

  static save(url: string, user: string | undefined, entries: Entry[]): SavedCopy {
    fs.mkdirSync(folder(), { recursive: true, mode: 0o700 });
    const header = { version: COPY_VERSION, url, user, takenAt: new Date().toISOString() };
    const file = path.join(folder(), `${Date.now()}-${process.hrtime.bigint()}.jsonl`);
    const descriptor = fs.openSync(`${file}.part`, 'w', 0o600);
    try {
      fs.writeFileSync(descriptor, `${JSON.stringify(header)}\n${JSON.stringify(entries)}\n`);
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    const copy = new SavedCopy(file, header);
    fs.writeFileSync(copy.log, '', { mode: 0o600 });
    fs.renameSync(`${file}.part`, file);
    return copy;
  }

  /** The oldest first. One that cannot be read may be another release's, and is left alone. */
  static all(): SavedCopy[] {
    return files().flatMap((file) => {
      const header = orElse<Header | null>(() => JSON.parse(firstLineOf(file)), null);
      const isReadable = header && READABLE_VERSIONS.includes(header.version) && typeof header.url === 'string';
      return isReadable ? new SavedCopy(file, header) : [];
    });
  }

  static unreadable(): string[] {
    const read = SavedCopy.all().map(({ file }) => file);
    return files().filter((file) => !read.includes(file));
  }

  /** Where agents list the Redis commands that they send. */
  get log(): string {
    return `${this.file}.log`;
  }

  entries(): Entry[] {
    const entries = orElse<unknown>(() => JSON.parse(linesOf(this.file)[1] ?? ''), undefined);
    if (Array.isArray(entries) && entries.every(isEntry)) return entries;
    throw new UsageError(
      `The copy in ${this.file} is damaged, so nothing was put back.`,
      'Rebuild the database, then delete that file.',
    );
  }

  /** Each of them once. */
  commands(): string[][] {
    const lines = new Set(fs.readFileSync(this.log, { encoding: 'utf8', flag: 'a+' }).split('\n'));
    return [...lines].filter((line) => line.endsWith('"]')).map(commandIn);
  }

  /** The keys that the tests have written. Undefined for a server without keys. */
  async writtenKeys(connection: Connection, entries: Entry[]): Promise<string[] | undefined> {
    const earlier = entries.map(({ name }) => name);
    return connection.keysWrittenBy?.(this.commands(), earlier);
  }

  /** For a copy with rows that cannot be put back. It is no longer listed. Gives its new name. */
  keep(): string {
    fs.renameSync(this.file, `${this.file}.kept`);
    this.discard();
    return `${this.file}.kept`;
  }

  discard(): void {
    for (const file of [this.file, this.log]) fs.rmSync(file, { force: true });
  }
}

/** A process that was killed in the middle of a line never sent the command. */
const commandIn = (line: string): string[] => orElse(() => JSON.parse(line), []);
