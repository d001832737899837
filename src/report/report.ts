// The report, as `--json` prints it. report-schema.ts defines and describes each field.
// Every run loads this file, so it imports the schema for its types only.
import type { InferOutput } from 'valibot';
import type * as schema from './report-schema.js';

export { REPORT_VERSION } from './report-version.js';

export type Verdict = InferOutput<typeof schema.verdict>;
/** Paths are relative to the folder in which mtbisect was started, with `/`. */
export interface Place extends InferOutput<typeof schema.place> {}
export interface TestPlace extends InferOutput<typeof schema.testPlace> {}
export interface Victim extends InferOutput<typeof schema.victim> {}
export interface Culprit extends InferOutput<typeof schema.culprit> {}
export interface RunCount extends InferOutput<typeof schema.runCount> {}
export interface Evidence extends InferOutput<typeof schema.evidence> {}
export interface Leak extends InferOutput<typeof schema.leak> {}
export interface Finding extends InferOutput<typeof schema.finding> {}
/** How much a hunt covered. */
export interface HuntSummary extends InferOutput<typeof schema.huntSummary> {}
export interface Report extends InferOutput<typeof schema.report> {}

export function isOrderDependent({ verdict }: Finding): boolean {
  return verdict === 'polluted' || verdict === 'brittle';
}
