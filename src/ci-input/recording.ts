import { statSync } from 'node:fs';
import path from 'node:path';
import type { output } from 'zod';
import { failuresOf } from '../model/failure.js';
import type { Exit, Observations } from '../model/run.js';
import type { RecordedCall } from '../protocol/recording-setup.cjs';
import { testKey } from '../protocol/test-key.cjs';
import { startOf } from '../system/file-start.js';
import { relativePath } from '../system/paths.js';
import { environmentSecrets, maskKnown, maskSecrets } from '../text/secrets.js';
import { argumentsToStore } from './recording-arguments.js';
import { RECORDING_FORMAT, RECORDING_VERSION } from './recording-format.js';
import type { recordingSchema } from './recording-schema.js';

/** What `mtbisect record` saves. It holds no program, no message, no secret and no absolute path. */
type StoredRecording = output<typeof recordingSchema>;
/** One run of one runner. */
export type Recording = NonNullable<StoredRecording['otherRuns']>[number];
type Lane = Recording['lanes'][number];

interface ObservedRun {
  call: RecordedCall;
  seen: Observations;
}

const BYTES_SNIFFED = 200;

export const hasFailure = ({ lanes }: Recording): boolean => lanes.some(({ failed }) => failed);

function lanesOf(seen: Observations, exit: Exit, folder: string): Lane[] {
  const fromTop = (file: string): string => path.posix.join(folder, file);
  // A title may be built from a variable. The test is then found again by its index.
  const credentials = Object.values(process.env).flatMap((value = '') =>
    maskSecrets(value, []) === value ? [] : value,
  );
  const secrets = [...credentials, ...environmentSecrets()];
  const lanes = new Map<string, Lane & { at: number }>();
  const laneOf = ({ lane, at }: { lane: string; at: number }): Lane => {
    const known = lanes.get(lane) ?? { files: [], tests: [], at };
    lanes.set(lane, Object.assign(known, { at: Math.max(known.at, at) }));
    return known;
  };
  for (const load of seen.loads) laneOf(load).files.push(fromTop(load.file));
  // A test that is retried stays where it first ran.
  const listed = new Map<string, Lane['tests'][number]>();
  for (const execution of seen.tests) {
    const { project, file, name, nth, index, line } = execution.test;
    const key = testKey(execution.test);
    const titles = name.map((title) => maskKnown(title, secrets));
    const test = listed.get(key) ?? { project, file: fromTop(file), name: titles, nth, index, line };
    if (!listed.has(key)) laneOf(execution).tests.push(test);
    listed.set(key, test);
    if (execution.status === 'failed' || execution.status === 'unfinished') test.failed = true;
  }
  for (const { lane, file } of failuresOf({ ...seen, exit })) {
    const home = lanes.get(lane) ?? [...lanes.values()].find(({ files }) => files.includes(fromTop(file)));
    if (home) home.failed = true;
  }
  return [...lanes.values()].sort((left, right) => left.at - right.at).map(({ at: _, ...lane }) => lane);
}

/** `top` is the folder in which the command started. Undefined if there is no run. */
export function recordingOf(observed: ObservedRun[], exit: Exit, top: string): StoredRecording | undefined {
  const runs = observed.map(({ call: { runner, version, root, args }, seen }): Recording => {
    const folder = relativePath(top, root);
    return {
      runner: { name: runner, version },
      folder,
      args: args && argumentsToStore(args, root, top),
      seed: seen.seed,
      lanes: lanesOf(seen, exit, folder),
    };
  });
  const first = runs.find(hasFailure) ?? runs[0];
  const otherRuns = runs.length > 1 ? runs.filter((run) => run !== first) : undefined;
  return first && { format: RECORDING_FORMAT, version: RECORDING_VERSION, ...first, otherRuns };
}

export function isRecordingFile(file: string): boolean {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return false;
  return new RegExp(`^\\s*\\{\\s*"format":\\s*"${RECORDING_FORMAT}"`).test(startOf(file, BYTES_SNIFFED).toString());
}

/** The runs that failed, or else the first. */
export async function runsOfRecording(document: unknown): Promise<Recording[]> {
  const { checkStored } = await import('./stored-json.js');
  const { recordingSchema } = await import('./recording-schema.js');
  const { otherRuns, ...first } = checkStored(document, {
    name: 'recording',
    version: RECORDING_VERSION,
    schema: recordingSchema,
  });
  const red = [first, ...(otherRuns ?? [])].filter(hasFailure);
  return red.length > 0 ? red : [first];
}
