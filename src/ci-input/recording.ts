import type { output } from 'zod';
import { failuresOf } from '../model/failure.js';
import type { Run } from '../model/run.js';
import { RECORDING_FORMAT, RECORDING_VERSION } from './recording-format.js';
import type { recordingSchema } from './recording-schema.js';

/** What `mtbisect record` saves. It holds no command, no message and no absolute path. */
export type Recording = output<typeof recordingSchema>;

export function recordingOf(run: Run, runner: Recording['runner']): Recording {
  const lanes = new Map<string, Recording['lanes'][number] & { at: number }>();
  const laneOf = ({ lane, at }: { lane: string; at: number }): Recording['lanes'][number] => {
    const known = lanes.get(lane) ?? { files: [], tests: [], at };
    lanes.set(lane, Object.assign(known, { at: Math.max(known.at, at) }));
    return known;
  };
  for (const load of run.loads) laneOf(load).files.push(load.file);
  for (const execution of run.tests) {
    const { project, file, name, nth, index, line } = execution.test;
    const failed = execution.status === 'failed' || execution.status === 'unfinished' || undefined;
    laneOf(execution).tests.push({ project, file, name, nth, index, line, failed });
  }
  for (const failure of failuresOf(run)) {
    const home = lanes.get(failure.lane) ?? [...lanes.values()].find(({ files }) => files.includes(failure.file));
    if (home) home.failed = true;
  }
  const ended = [...lanes.values()].sort((left, right) => left.at - right.at);
  return {
    format: RECORDING_FORMAT,
    version: RECORDING_VERSION,
    runner,
    seed: run.seed,
    lanes: ended.map(({ at: _, ...lane }) => lane),
  };
}

export async function asRecording(document: unknown): Promise<Recording> {
  const { checkStored } = await import('./stored-json.js');
  const { recordingSchema } = await import('./recording-schema.js');
  return checkStored(document, { name: 'recording', version: RECORDING_VERSION, schema: recordingSchema });
}
