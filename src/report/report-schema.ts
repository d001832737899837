// The one definition of the report. The types in report.ts, the reader and schema/report.schema.json come from it.
// After a change, run `npm run schema`. Version 1 may gain fields, but none is removed or changed.
import * as v from 'valibot';
import { whole } from '../ci-input/stored-json.js';
import { REPORT_VERSION } from './report-version.js';

const optional = v.exactOptional;
const strings = v.array(v.string());

/** The description goes into the JSON Schema. */
function described<Schema extends v.GenericSchema>(description: string, schema: Schema): Schema {
  return v.pipe(schema, v.description(description)) as v.GenericSchema as Schema;
}

export const verdict = v.picklist([
  'polluted',
  'brittle',
  'fails-alone',
  'flaky',
  'race',
  'not-reproduced',
  'inconclusive',
]);

export const place = v.object({
  file: described('Relative to the folder in which mtbisect was started, with /.', v.string()),
  line: optional(whole),
});

export const testPlace = v.object({
  ...place.entries,
  name: described('The path of titles. Empty for a file; for a hook, those of its group.', strings),
  project: optional(v.string()),
});

export const victim = v.object({
  ...testPlace.entries,
  kind: optional(described('Left out for a test.', v.picklist(['load', 'hook', 'unhandled']))),
});

export const culprit = v.object({ ...testPlace.entries, kind: v.picklist(['test', 'load', 'hook']) });

export const runCount = v.object({ runs: whole, failed: whole });

export const evidence = v.object({ withCulprits: runCount, alone: runCount });

export const leak = v.object({
  state: v.string(),
  before: v.string(),
  after: v.string(),
  proven: described('Undoing this one change, just before the victim, turned its outcome around.', v.boolean()),
  writtenAt: optional(place),
  hint: optional(v.string()),
});

export const finding = v.object({
  verdict,
  victim,
  failure: v.string(),
  culprits: described('In the order of execution. Empty unless the verdict is polluted or brittle.', v.array(culprit)),
  evidence,
  leaks: v.array(leak),
  reproduce: optional(
    described(
      'Has been run through a shell, and has failed in the same way.',
      v.object({ command: v.string(), native: v.boolean() }),
    ),
  ),
  rate: optional(described('For flaky: the share of its runs alone that failed.', v.number())),
  race: optional(
    described(
      'For race: the files whose tests have to overlap, where that could be shown.',
      v.object({ files: strings }),
    ),
  ),
  smallest: optional(
    described(
      'For inconclusive: the shortest order so far in which the victim failed. Nobody in it is accused.',
      v.object({ suspects: whole, command: optional(v.string()) }),
    ),
  ),
  suspects: optional(described('How many suspects the search started from.', whole)),
  order: optional(
    described('In a hunt: the number of the order that exposed it, where 0 is the default order.', whole),
  ),
  known: optional(described('In a hunt: the baseline has this victim too.', v.boolean())),
  notes: described('What to know, and what to do next.', strings),
});

export const huntSummary = v.object({
  tests: whole,
  orders: described('How many orders were run.', whole),
  planned: described('How many orders were planned.', whole),
  pairs: described(
    "The share of ordered pairs of tests in which the first has run before the second. Merged: the best shard's.",
    v.number(),
  ),
  shards: described('Which shards this report holds.', v.array(whole)),
  of: described('How many shards the hunt has.', whole),
  suite: described('The same for hunts on the same tests.', v.string()),
});

export const report = v.object({
  version: v.literal(REPORT_VERSION),
  runner: v.object({ name: v.string(), version: v.string() }),
  seed: v.nullable(whole),
  findings: v.array(finding),
  cost: v.object({ probes: whole, testsRun: whole, seconds: v.number() }),
  notes: strings,
  context: optional(
    described(
      "The versions of mtbisect and Node, and the project's commit.",
      v.object({ mtbisect: v.string(), node: v.string(), commit: optional(v.string()) }),
    ),
  ),
  hunt: optional(described('How much a hunt covered.', huntSummary)),
  suite: optional(
    described(
      'The first run: how many tests ran, and how many failures there were.',
      v.object({ tests: whole, failed: whole }),
    ),
  ),
  stopped: optional(described('Why the work ended early, if it did.', v.picklist(['interrupted', 'budget']))),
});
