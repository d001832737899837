// The driver's side of protocol/recording-setup.cts: gets the agents into any command, and reads what they leave.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { ecosystems } from '../ecosystems/registry.js';
import type { Observations } from '../model/run.js';
import {
  ADDITIONS_FILE,
  type Additions,
  CALL_SUFFIX,
  EVENTS_SUFFIX,
  RECORD_VARIABLE,
  type RecordedCall,
} from '../protocol/recording-setup.cjs';
import { EventReader } from './event-reader.js';
import { Observer } from './observer.js';

export interface RecordedRun {
  /** None where the agent has lost events. */
  call: RecordedCall | undefined;
  seen: Observations;
}

/** Returns what to add to the command's variables. */
export function prepareRecording(folder: string): Additions {
  const additions: Additions = { [RECORD_VARIABLE]: { text: folder, separator: '' } };
  for (const ecosystem of ecosystems) Object.assign(additions, ecosystem.recordingAdditions?.(folder));
  writeFileSync(path.join(folder, ADDITIONS_FILE), JSON.stringify(additions));
  return additions;
}

function readRun(events: string): RecordedRun {
  const [reader, observer] = [new EventReader(events, 'r'), new Observer()];
  for (const event of reader.drain()) observer.take(event);
  reader.close();
  const file = events + CALL_SUFFIX;
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  return { call: text ? (JSON.parse(text) as RecordedCall) : undefined, seen: observer.seen };
}

/** In the order of their start. */
export function recordedRuns(folder: string): RecordedRun[] {
  const start = ({ seen }: RecordedRun): number => (seen.loads[0] ?? seen.tests[0])?.at ?? 0;
  return readdirSync(folder)
    .filter((name) => name.endsWith(EVENTS_SUFFIX))
    .map((name) => readRun(path.join(folder, name)))
    .sort((left, right) => start(left) - start(right));
}
