import { closeSync, openSync, readSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import type { AgentEvent } from '../protocol/events.cjs';

const chunk = Buffer.allocUnsafe(1 << 16);

/** Agents get these back as they sent them, and the driver connects to a socket itself. */
const VERBATIM = ['id', 'ids', 'items', 'socket'];

/** A test with the copy's path in its name has another name for the user, so plans find it by its place. */
function moved(value: unknown, outward: (text: string) => string): unknown {
  if (typeof value === 'string') return outward(value);
  if (Array.isArray(value)) return value.map((item) => moved(item, outward));
  if (typeof value !== 'object' || value === null) return value;
  const fields = Object.entries(value).map(([key, field]) => [
    key,
    VERBATIM.includes(key) ? field : moved(field, outward),
  ]);
  const result = Object.fromEntries(fields);
  const isRenamed = 'index' in value && 'name' in value && String(value.name) !== String(result.name);
  return isRenamed ? { ...result, renamed: true } : result;
}

/** Creates an events file and follows it while agents append to it. */
export class EventReader {
  private readonly descriptor: number;
  private readonly decoder = new StringDecoder();
  private readonly outward: ((text: string) => string) | undefined;
  private partial = '';

  /** With `r`, it reads one that exists. `outward` rewrites the paths in the events. */
  constructor(file: string, flags: 'w+' | 'r' = 'w+', outward?: (text: string) => string) {
    this.outward = outward;
    this.descriptor = openSync(file, flags, 0o600);
  }

  /** The events that have arrived since the last call. */
  *drain(): Iterable<AgentEvent> {
    for (let size = readSync(this.descriptor, chunk); size > 0; size = readSync(this.descriptor, chunk)) {
      const lines = (this.partial + this.decoder.write(chunk.subarray(0, size))).split('\n');
      this.partial = lines.pop() ?? '';
      for (const line of lines) {
        try {
          const event: unknown = JSON.parse(line);
          yield (this.outward ? moved(event, this.outward) : event) as AgentEvent;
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
