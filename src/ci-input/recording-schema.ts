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

export const recordingSchema = z.object({
  format: z.literal(RECORDING_FORMAT),
  version: z.literal(RECORDING_VERSION),
  runner: z.object({ name: z.string(), version: z.string() }),
  seed: z.int().optional(),
  /** Each with what shared one process or realm, in order. Lanes are in the order in which they ended. */
  lanes: z.array(z.object({ files: z.array(z.string()), tests: z.array(test), failed: z.boolean().optional() })),
});
