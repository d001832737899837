// The one place that turns a saved file into text, however it was saved. It streams, so size costs no memory.
import { createReadStream, statSync } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { UsageError } from '../model/usage-error.js';

export const MOST_BYTES = 4 * 1024 ** 3;
const BYTES_CHECKED = 512;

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

/** Without this, such a file would only be said to hold no test run. */
function refuseUnreadable(head: string): void {
  if (head.startsWith('PK\x03\x04'))
    throw new UsageError('It is a zip archive.', 'Save it as a file of its own, and name that.');
  if (/(?:[ -~]\0{3}){8}/.test(head)) throw new UsageError('It is in UTF-32.', 'Save it as UTF-8.');
  if (/^(?!\xff\xfe|\xfe\xff).*(?:[ -~]\0){8}/s.test(head))
    throw new UsageError('It is in UTF-16 without a byte order mark.', 'Save it as UTF-8.');
}

/** UTF-8, unless a byte order mark says otherwise. Latin-1 loses its accents, and names are matched without them. */
export async function* decode(source: AsyncIterable<Buffer>): AsyncIterable<string> {
  const [head, bytes] = await peek(source, BYTES_CHECKED);
  refuseUnreadable(Buffer.concat(head).toString('latin1', 0, BYTES_CHECKED));
  const { DecodeStream } = await import('encoding-sniffer');
  // The label outranks a `<meta charset>` that a test has printed.
  yield* pipeline(withinLimit(bytes), new DecodeStream({ transportLayerEncodingLabel: 'utf-8' }), () => {});
}

async function* withinLimit(source: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  let total = 0;
  for await (const chunk of source) {
    total += chunk.length;
    if (total > MOST_BYTES) throw tooLarge();
    yield chunk;
  }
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

function tooLargeForJson(): UsageError {
  return new UsageError('It is larger than 200 MB, which is the limit.', 'Make it from fewer tests.');
}

/** A file that is too large is refused by its size, before any of it is read. */
export function readJson(file: string): Promise<unknown> {
  const size = file === '-' ? 0 : (statSync(file, { throwIfNoEntry: false })?.size ?? 0);
  if (size > MOST_JSON_CHARACTERS) throw tooLargeForJson();
  return parseJson(readText(file));
}

export async function parseJson(text: AsyncIterable<string>): Promise<unknown> {
  let whole = '';
  for await (const piece of text) {
    whole += piece;
    if (whole.length > MOST_JSON_CHARACTERS) throw tooLargeForJson();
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
    const name = file === '-' ? 'the input' : file;
    throw new UsageError(`Cannot use ${name}. ${error.message}`, error.nextStep, error.detail);
  }
}
