import { failuresOf } from '../model/failure.js';
import type { Run } from '../model/run.js';
import type { TestInfo } from '../protocol/job.cjs';
import { listOf, oneOf, optional, record, requireShape, text, whole } from './shapes.js';

const FORMAT = 'mtbisect recording';
const VERSION = 1;

/** What `mtbisect record` saves. It holds no command, no message and no absolute path. */
export interface Recording {
  format: typeof FORMAT;
  version: typeof VERSION;
  runner: { name: string; version: string };
  seed?: number;
  /** Each with what shared one process or realm, in order. Lanes are in the order in which they ended. */
  lanes: { files: string[]; tests: (TestInfo & { failed?: boolean })[]; failed?: boolean }[];
}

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
  return { format: FORMAT, version: VERSION, runner, seed: run.seed, lanes: ended.map(({ at: _, ...lane }) => lane) };
}

export function asRecording(document: unknown): Recording {
  const test = record({
    file: text,
    name: listOf(text),
    project: optional(text),
    nth: optional(whole),
    index: optional(whole),
    line: optional(whole),
  });
  requireShape(document, 'recording', VERSION, {
    format: oneOf(FORMAT),
    runner: record({ name: text, version: text }),
    seed: optional(whole),
    lanes: listOf(record({ files: listOf(text), tests: listOf(test) })),
  });
  return document as Recording;
}
