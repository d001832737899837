import { listOf, number, oneOf, optional, record, requireShape, text, whole } from '../ci-input/shapes.js';
import { aboutFile, parseJson, readText } from '../ci-input/text-input.js';
import { REPORT_VERSION, type Report } from './report.js';

const place = { file: text, line: optional(whole) };
const test = record({ ...place, name: listOf(text), project: optional(text) });
const runs = record({ runs: whole, failed: whole });
const finding = record({
  verdict: oneOf('polluted', 'brittle', 'fails-alone', 'flaky', 'race', 'not-reproduced', 'inconclusive'),
  victim: test,
  failure: text,
  culprits: listOf(test),
  evidence: record({ withCulprits: runs, alone: runs }),
  leaks: listOf(
    record({ state: text, before: text, after: text, writtenAt: optional(record(place)), hint: optional(text) }),
  ),
  reproduce: optional(record({ command: text })),
  race: optional(record({ files: listOf(text) })),
  smallest: optional(record({ suspects: whole, command: optional(text) })),
  notes: listOf(text),
});

/** A report that `--json` or `--output` wrote. */
export function readReport(file: string): Promise<Report> {
  return aboutFile(file, async () => {
    const document = await parseJson(readText(file));
    requireShape(document, 'JSON report', REPORT_VERSION, {
      runner: record({ name: text, version: text }),
      seed: optional(whole),
      findings: listOf(finding),
      cost: record({ probes: whole, testsRun: whole, seconds: number }),
      notes: listOf(text),
      context: optional(record({ mtbisect: text, node: text, commit: optional(text) })),
      hunt: optional(
        record({
          tests: whole,
          orders: number,
          planned: whole,
          pairs: number,
          shards: listOf(whole),
          of: whole,
          suite: text,
        }),
      ),
    });
    return document as Report;
  });
}
