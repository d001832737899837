// Reads the entries of a zip as streams. Nothing is unpacked to the disk.
import { statSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import type { Entry, Options, ZipFile } from 'yauzl';
import { UsageError } from '../model/usage-error.js';
import { startOf } from '../system/file-start.js';
import { MOST_BYTES } from './text-input.js';

export interface Zip {
  /** The library ends a stream that outgrows its stated `size`. */
  entries: { name: string; size: number; bytes(): AsyncIterable<Buffer> }[];
  close(): void;
}

/** A pipe is not looked into, as that would use up its start. */
export function isZip(file: string): boolean {
  return statSync(file).isFile() && ['504b0304', '504b0506'].includes(startOf(file, 4).toString('hex'));
}

function unreadable(error: unknown): UsageError {
  if (error instanceof UsageError) return error;
  return new UsageError(
    `Its zip data cannot be read: ${(error as Error).message}`,
    'Download it again, or unpack it and name the folder.',
  );
}

async function* bytesOf(zip: ZipFile, entry: Entry): AsyncIterable<Buffer> {
  try {
    yield* await promisify<Entry, Readable>(zip.openReadStream).call(zip, entry);
  } catch (error) {
    throw unreadable(error);
  }
}

function listEntries(zip: ZipFile): Promise<Entry[]> {
  const entries: Entry[] = [];
  return new Promise((resolve, reject) => {
    zip.on('error', reject).on('end', () => resolve(entries));
    zip.on('entry', (entry: Entry) => {
      if (!entry.fileName.endsWith('/')) entries.push(entry);
      zip.readEntry();
    });
    zip.readEntry();
  });
}

export async function openZip(file: string, mostEntries: number, tooMany: () => UsageError): Promise<Zip> {
  const { open } = (await import('yauzl')).default;
  let opened: ZipFile | undefined;
  try {
    const zip = await promisify<string, Options, ZipFile>(open)(file, { lazyEntries: true, autoClose: false });
    opened = zip;
    if (zip.entryCount > mostEntries) throw tooMany();
    const entries = await listEntries(zip);
    if (entries.some(({ uncompressedSize }) => uncompressedSize > MOST_BYTES))
      throw new UsageError(
        'Unpacked, it is larger than 4 GB, which is the limit.',
        'Name the log of the job that failed.',
      );
    return {
      entries: entries.map((entry) => ({
        name: entry.fileName,
        size: entry.uncompressedSize,
        bytes: () => bytesOf(zip, entry),
      })),
      close: () => zip.close(),
    };
  } catch (error) {
    opened?.close();
    throw unreadable(error);
  }
}
