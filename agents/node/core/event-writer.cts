import fs from 'node:fs';
import { performance } from 'node:perf_hooks';
import type { EventBody } from '../../../src/protocol/events.cjs';

// Bound before any test runs, because tests stub the file system and fake the clock.
const { openSync, writeSync } = fs;
const { stringify } = JSON;
const elapsed = performance.now.bind(performance);
const origin = performance.timeOrigin;

const descriptors = new Map<string, number>();

/** One synchronous append for each event: lines of several workers do not mix, and a kill loses none. */
export function writeEvent(file: string, lane: string, event: EventBody): void {
  const descriptor = descriptors.get(file) ?? openSync(file, 'a');
  descriptors.set(file, descriptor);
  writeSync(descriptor, `${stringify({ ...event, lane, at: origin + elapsed() })}\n`);
}
