// Redis's serialisation, versions 2 and 3.
import { Buffer } from 'node:buffer';
import { wordOf } from '../../../../src/protocol/redis-words.cjs';

const BULK = '$=!';
/** How many values follow for each that the header counts. */
const AGGREGATES: Record<string, number> = { '*': 1, '~': 1, '>': 1, '%': 2 };

/** Cuts a stream into whole values, and gives the type of each with the bulk strings in it, as Latin-1. */
export class RespValues {
  private held = Buffer.alloc(0);
  private toSkip = 0;
  /** How many parts the current value still lacks. */
  private missing = 0;
  private type = '';
  private words: string[] = [];

  constructor(
    private readonly keepsWords: boolean,
    private readonly listener: (type: string, words: string[]) => void,
  ) {}

  take(piece: Buffer): void {
    const bytes = this.held.length > 0 ? Buffer.concat([this.held, piece]) : piece;
    let at = this.toSkip;
    for (let next = this.part(bytes, at); next !== undefined; next = this.part(bytes, at)) at = next;
    this.toSkip = Math.max(0, at - bytes.length);
    this.held = Buffer.from(bytes.subarray(at));
  }

  /** Gives the position after the part, or nothing if more bytes are needed. */
  private part(bytes: Buffer, at: number): number | undefined {
    const lineEnd = bytes.indexOf('\r\n', at);
    if (lineEnd < 0) return undefined;
    const type = bytes.toString('latin1', at, at + 1);
    const count = Number(bytes.toString('latin1', at + 1, lineEnd));
    let next = lineEnd + 2;
    if (BULK.includes(type) && count >= 0) {
      const end = this.keepsWords ? next + count : next;
      if (end > bytes.length) return undefined;
      if (this.keepsWords) this.words.push(wordOf(bytes.subarray(next, end)));
      next += count + 2;
    }
    if (this.missing === 0) [this.type, this.missing] = [type, 1];
    this.missing += (count > 0 ? count * (AGGREGATES[type] ?? 0) : 0) - 1;
    if (this.missing === 0) this.listener(this.type, this.words.splice(0));
    return next;
  }
}
