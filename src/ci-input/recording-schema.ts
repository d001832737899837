import * as v from 'valibot';
import { RECORDING_FORMAT, RECORDING_VERSION } from './recording-format.js';
import { whole } from './stored-json.js';

const test = v.object({
  file: v.string(),
  name: v.array(v.string()),
  project: v.optional(v.string()),
  nth: v.optional(whole),
  index: v.optional(whole),
  line: v.optional(whole),
  failed: v.optional(v.boolean()),
});

export const recordingSchema = v.object({
  format: v.literal(RECORDING_FORMAT),
  version: v.literal(RECORDING_VERSION),
  runner: v.object({ name: v.string(), version: v.string() }),
  seed: v.optional(whole),
  /** Each with what shared one process or realm, in order. Lanes are in the order in which they ended. */
  lanes: v.array(v.object({ files: v.array(v.string()), tests: v.array(test), failed: v.optional(v.boolean()) })),
});
