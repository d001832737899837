import * as z from 'zod';
import { RECORDING_FORMAT, RECORDING_VERSION } from './recording-format.js';

const test = z.object({
  file: z.string(),
  name: z.array(z.string()),
  project: z.string().optional(),
  nth: z.int().optional(),
  index: z.int().optional(),
  line: z.int().optional(),
  failed: z.boolean().optional(),
});

const run = z.object({
  runner: z.object({ name: z.string(), version: z.string() }),
  /** Where the runner started. This and all files are relative to the folder in which `record` did. */
  folder: z.string().optional(),
  /** The words after the runner's name. */
  args: z.array(z.string()).optional(),
  seed: z.int().optional(),
  /** Each with what shared one process or realm, in order. Lanes are in the order in which they ended. */
  lanes: z.array(z.object({ files: z.array(z.string()), tests: z.array(test), failed: z.boolean().optional() })),
});

/** The run at the top is the first that failed, if one did. */
export const recordingSchema = run.extend({
  format: z.literal(RECORDING_FORMAT),
  version: z.literal(RECORDING_VERSION),
  otherRuns: z.array(run).optional(),
});
