import { closeSync, openSync, readSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import type { AgentEvent } from '../protocol/events.cjs';

const chunk = Buffer.allocUnsafe(1 << 16);

/** Creates an events file and follows it while agents append to it. */
export class EventReader {
  private readonly descriptor: number;
  private readonly decoder = new StringDecoder();
  private partial = '';

  /** With `r`, it reads one that exists. */
  constructor(file: string, flags: 'w+' | 'r' = 'w+') {
    this.descriptor = openSync(file, flags, 0o600);
  }

  /** The events that have arrived since the last call. */
  *drain(): Iterable<AgentEvent> {
    for (let size = readSync(this.descriptor, chunk); size > 0; size = readSync(this.descriptor, chunk)) {
      const lines = (this.partial + this.decoder.write(chunk.subarray(0, size))).split('\n');
      this.partial = lines.pop() ?? '';
      for (const line of lines) {
        try {
          yield JSON.parse(line) as AgentEvent;
        } catch {
          // A worker was killed in the middle of a line. Its test then counts as unfinished.
          yield { type: 'problem', during: 'reading events', message: 'a line is cut short', lane: '', at: Date.now() };
        }
      }
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
