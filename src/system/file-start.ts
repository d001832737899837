import { closeSync, openSync, readSync } from 'node:fs';

/** At most so many bytes from the start of a file, however large it is. */
export function startOf(file: string, length: number): Buffer {
  const start = Buffer.alloc(length);
  const descriptor = openSync(file, 'r');
  try {
    return start.subarray(0, readSync(descriptor, start));
  } finally {
    closeSync(descriptor);
  }
}
