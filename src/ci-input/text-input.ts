// The one place that turns a saved file into text, however it was saved. It streams, so size costs no memory.
import { isUtf8 } from 'node:buffer';
import { createReadStream, statSync } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { UsageError } from '../model/usage-error.js';

export const MOST_BYTES = 4 * 1024 ** 3;
const BYTES_SNIFFED = 512;
const NEWLINE = 0x0a;
const LONGEST_PIECE = 1 << 20;

function tooLarge(): UsageError {
  return new UsageError('It is larger than 4 GB, which is the limit.', 'Cut it down to the one run that failed.');
}

/** The first items, joined until there are `least` units of them, and the whole stream again. */
export async function peek<Chunk extends { length: number }>(
  source: AsyncIterable<Chunk>,
  least: number,
): Promise<[Chunk[], AsyncIterable<Chunk>]> {
  const iterator = source[Symbol.asyncIterator]();
  const head: Chunk[] = [];
  for (let size = 0; size < least; ) {
    const { done, value } = await iterator.next();
    if (done) break;
    head.push(value);
    size += value.length;
  }
  async function* again(): AsyncIterable<Chunk> {
    yield* head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [head, again()];
}

function encodingOf(head: Buffer): string {
  const mark = head.subarray(0, 4).toString('hex');
  if (mark === '504b0304') throw new UsageError('It is a zip archive.', 'Save it as a file of its own, and name that.');
  if (mark === 'fffe0000' || mark === '0000feff') throw new UsageError('It is in UTF-32.', 'Save it as UTF-8.');
  if (mark.startsWith('fffe')) return 'utf-16le';
  if (mark.startsWith('feff')) return 'utf-16be';
  // Without a mark, UTF-16 shows in the zero half of each Latin letter.
  const zeros = (parity: number): number => head.filter((byte, at) => at % 2 === parity && byte === 0).length;
  if (zeros(1) > head.length / 4) return 'utf-16le';
  return zeros(0) > head.length / 4 ? 'utf-16be' : 'utf-8';
}

const UTF8_SEQUENCES = /(?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})+/g;

/** A byte that is not UTF-8 is read as Latin-1. Names are matched without their accents if that guess is wrong. */
function decodeLeniently(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString('latin1').replace(UTF8_SEQUENCES, (run) => Buffer.from(run, 'latin1').toString());
}

/** Where the bytes can be cut without cutting a line, or else without cutting a character. */
function safeEnd(bytes: Buffer): number {
  const end = bytes.lastIndexOf(NEWLINE) + 1;
  if (end > 0 || bytes.length < LONGEST_PIECE) return end;
  return Math.max(
    bytes.length - 4,
    bytes.findLastIndex((byte) => (byte & 0xc0) !== 0x80),
  );
}

export async function* decode(source: AsyncIterable<Buffer>): AsyncIterable<string> {
  const [head, chunks] = await peek(source, BYTES_SNIFFED);
  const start = Buffer.concat(head).subarray(0, BYTES_SNIFFED);
  const encoding = encodingOf(start);
  const wide = encoding === 'utf-8' ? undefined : new TextDecoder(encoding);
  let rest: Buffer = Buffer.alloc(0);
  let total = 0;
  for await (const chunk of chunks) {
    total += chunk.length;
    if (total > MOST_BYTES) throw tooLarge();
    if (wide) {
      yield wide.decode(chunk, { stream: true });
      continue;
    }
    const bytes = Buffer.concat([rest, chunk]);
    const end = safeEnd(bytes);
    rest = bytes.subarray(end);
    yield decodeLeniently(bytes.subarray(0, end));
  }
  yield decodeLeniently(rest);
}

/** The text of a file, or of stdin for `-`, in pieces. */
export async function* readText(file: string): AsyncIterable<string> {
  const stats = file === '-' ? undefined : statSync(file, { throwIfNoEntry: false });
  if (file !== '-' && !stats) throw new UsageError('There is no such file.', 'Check the path.');
  if (stats?.isDirectory()) throw new UsageError('It is a folder.', 'Name one file in it.');
  if ((stats?.size ?? 0) > MOST_BYTES) throw tooLarge();
  yield* textOf(file === '-' ? process.stdin : createReadStream(file));
}

/** The text of these bytes, which may be in gzip. */
export async function* textOf(source: AsyncIterable<Buffer>): AsyncIterable<string> {
  const [head, bytes] = await peek(source, 2);
  const zipped = Buffer.concat(head).subarray(0, 2).toString('hex') === '1f8b';
  try {
    yield* decode(zipped ? pipeline(Readable.from(bytes), createGunzip(), () => {}) : bytes);
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    throw new UsageError(`Its gzip data is damaged: ${(error as Error).message}.`, 'Download it again.');
  }
}

const MOST_JSON_CHARACTERS = 200_000_000;

export async function parseJson(text: AsyncIterable<string>): Promise<unknown> {
  let whole = '';
  for await (const piece of text) {
    whole += piece;
    if (whole.length > MOST_JSON_CHARACTERS)
      throw new UsageError('It is larger than 200 MB, which is the limit.', 'Make it from fewer tests.');
  }
  try {
    return JSON.parse(whole.trimStart());
  } catch (error) {
    throw new UsageError(
      `It is not valid JSON: ${(error as Error).message}`,
      'It may have been cut short or edited; get it again.',
    );
  }
}

/** Puts the file's name before whatever is wrong with it. */
export async function aboutFile<Value>(file: string, read: () => Promise<Value>): Promise<Value> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    throw new UsageError(
      `Cannot use ${file === '-' ? 'the input' : file}. ${error.message}`,
      error.nextStep,
      error.detail,
    );
  }
}
