// A checkpoint is on disk before the tests' first write, so that a run which is killed leaves a way back.
import fs from 'node:fs';
import path from 'node:path';
import { UsageError } from '../../model/usage-error.js';
import { cacheFolder } from '../../system/cache-folder.js';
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
  const start = Buffer.alloc(LONGEST_HEADER);
  const descriptor = fs.openSync(file, 'r');
  try {
    return start.toString('utf8', 0, fs.readSync(descriptor, start)).trim().split('\n', 1)[0] ?? '';
  } finally {
    fs.closeSync(descriptor);
  }
}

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
      try {
        const header = JSON.parse(firstLineOf(file)) as Header;
        return READABLE_VERSIONS.includes(header.version) && typeof header.url === 'string'
          ? new SavedCopy(file, header)
          : [];
      } catch {
        return [];
      }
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
    try {
      const entries = JSON.parse(linesOf(this.file)[1] ?? '') as Entry[];
      if (
        entries.every(
          ({ rows, shape, name }) => Array.isArray(rows) && Array.isArray(shape) && typeof name === 'string',
        )
      )
        return entries;
    } catch {
      // It gets the same message as a file of another form.
    }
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
    return connection.keysWrittenBy?.(
      this.commands(),
      entries.map(({ name }) => name),
    );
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

function commandIn(line: string): string[] {
  try {
    return JSON.parse(line);
  } catch {
    // A process was killed in the middle of the line, and so never sent the command.
    return [];
  }
}
