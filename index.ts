// The package's whole programmatic surface: the types of the JSON report.
export type {
  Culprit,
  CulpritHook,
  Evidence,
  Finding,
  HuntSummary,
  Leak,
  Place,
  Report,
  RunCount,
  TestPlace,
  Verdict,
  Victim,
} from './src/report/report.js';
export { REPORT_VERSION } from './src/report/report-version.js';
