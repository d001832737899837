import { Buffer } from 'node:buffer';

export interface Framing {
  headerSize: number;
  bodySize(header: Buffer): number;
  /** How much of each body is wanted. The rest is skipped. */
  kept: number;
}

/** Cuts a stream into messages whose header gives their length. What the listener gets lasts only for the call. */
export class Frames {
  private held = Buffer.alloc(0);
  private toSkip = 0;

  constructor(
    private readonly framing: Framing,
    private readonly listener: (header: Buffer, body: Buffer) => void,
  ) {}

  take(piece: Buffer): void {
    const { headerSize, bodySize, kept } = this.framing;
    const bytes = this.held.length > 0 ? Buffer.concat([this.held, piece]) : piece;
    let at = this.toSkip;
    while (at + headerSize <= bytes.length) {
      const header = bytes.subarray(at, at + headerSize);
      const size = bodySize(header);
      if (size < 0) throw new Error('A message has a negative length.');
      const end = at + headerSize + Math.min(size, kept);
      if (end > bytes.length) break;
      this.listener(header, bytes.subarray(at + headerSize, end));
      at += headerSize + size;
    }
    this.toSkip = Math.max(0, at - bytes.length);
    this.held = Buffer.from(bytes.subarray(at));
  }
}
