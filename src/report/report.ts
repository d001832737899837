// The report, as `--json` prints it. report-schema.ts defines and describes each field.
// Every run loads this file, so it imports the schema for its types only.
import type { output } from 'zod';
import type * as schema from './report-schema.js';

export { REPORT_VERSION } from './report-version.js';

export type Verdict = output<typeof schema.verdict>;
/** Paths are relative to the folder in which mtbisect was started, with `/`. */
export interface Place extends output<typeof schema.place> {}
export interface TestPlace extends output<typeof schema.testPlace> {}
export interface Victim extends output<typeof schema.victim> {}
export interface Culprit extends output<typeof schema.culprit> {}
export interface RunCount extends output<typeof schema.runCount> {}
export interface Evidence extends output<typeof schema.evidence> {}
export interface Leak extends output<typeof schema.leak> {}
export interface Finding extends output<typeof schema.finding> {}
/** How much a hunt covered. */
export interface HuntSummary extends output<typeof schema.huntSummary> {}
export interface Report extends output<typeof schema.report> {}

export function isOrderDependent({ verdict }: Finding): boolean {
  return verdict === 'polluted' || verdict === 'brittle';
}
