// The one definition of the report. The types in report.ts, the reader and schema/report.schema.json come from it.
// After a change, run `npm run schema`. Version 1 may gain fields, but none is removed or changed.
import * as z from 'zod';
import { REPORT_VERSION } from './report-version.js';

const strings = z.array(z.string());

export const verdict = z.enum([
  'polluted',
  'brittle',
  'fails-alone',
  'flaky',
  'race',
  'not-reproduced',
  'inconclusive',
]);

export const place = z.object({
  file: z.string().describe('Relative to the folder in which mtbisect was started, with /.'),
  line: z.int().exactOptional(),
});

export const testPlace = z.object({
  ...place.shape,
  name: strings.describe('The path of titles. Empty for a file; for a hook, those of its group.'),
  nth: z
    .int()
    .describe('How many tests of this very name the file declares before it. Left out when 0.')
    .exactOptional(),
  project: z.string().exactOptional(),
});

export const victim = z.object({
  ...testPlace.shape,
  kind: z.enum(['load', 'hook', 'unhandled']).describe('Left out for a test.').exactOptional(),
});

export const culpritHook = z.object({
  kind: z.enum(['before-all', 'after-all', 'around-all']),
  group: strings.describe('The titles of the group that declares it. Empty for a file.'),
  line: z.int().describe('Left out where another file declares it.').exactOptional(),
  definition: z
    .object({
      name: z.string(),
      scope: z.string().describe('For a fixture.').exactOptional(),
      source: z
        .object({ file: place.shape.file, line: z.int(), lastLine: z.int() })
        .describe('Left out where it is not written in the project.')
        .exactOptional(),
    })
    .describe('For a hook with a name, such as a fixture of pytest. Any file may hold it.')
    .exactOptional(),
});

export const culprit = z.object({
  ...testPlace.shape,
  kind: z.enum(['test', 'load', 'hook']),
  hooks: z
    .array(culpritHook)
    .describe('For a hook: the one that is to blame, or the candidates where that was not shown.')
    .exactOptional(),
});

export const runCount = z.object({ runs: z.int(), failed: z.int() });

export const evidence = z.object({ withCulprits: runCount, alone: runCount });

export const leak = z.object({
  state: z.string(),
  before: z.string(),
  after: z.string(),
  proven: z
    .boolean()
    .describe("Undoing the finding's proven changes together, before the victim, turned its outcome around."),
  provenByWaiting: z
    .boolean()
    .describe('It is work in flight, which cannot be undone: a wait after the culprit turned the outcome around.')
    .exactOptional(),
  writtenAt: place.exactOptional(),
  alsoWrittenAt: z
    .array(place)
    .describe('With --all: the other places that were seen to leave this state changed.')
    .exactOptional(),
  parts: z
    .array(z.object({ state: z.string(), before: z.string(), after: z.string() }))
    .describe('For an object that is named as a whole: each of its changes.')
    .exactOptional(),
  hint: z.string().exactOptional(),
});

export const fix = z
  .object({
    mended: z.boolean().describe("The report's patch has been seen to mend it."),
    reason: z.string().describe('Why there is no patch for it.').exactOptional(),
    tried: z
      .array(z.object({ change: z.string(), outcome: z.string() }))
      .describe('The changes that were turned down.')
      .exactOptional(),
  })
  .describe('With --fix, for polluted and brittle.');

export const patch = z
  .object({
    diff: z.string().describe('What git apply takes in the folder in which mtbisect was started.'),
    files: strings,
    evidence: z.string().describe('What was seen with it.'),
  })
  .describe('With --fix: one patch for all findings that are mended.');

export const finding = z.object({
  verdict,
  victim,
  failure: z.string().describe('The message. Where there is a command to reproduce it, the one that this gives.'),
  failedAt: z
    .object({ file: z.string(), line: z.int(), source: z.string() })
    .describe('The statement of the victim at which that command fails.')
    .exactOptional(),
  causeId: z
    .string()
    .describe(
      'The same for the same leak, under any seed and for any victim. Without a proven leak: for the same culprits.',
    )
    .exactOptional(),
  failureAlone: z
    .string()
    .describe('For polluted: alone the victim does not pass, but fails with this other message.')
    .exactOptional(),
  culprits: z.array(culprit).describe('In the order of execution. Empty unless the verdict is polluted or brittle.'),
  bystanders: z
    .array(culprit)
    .describe('They have to run for the failure to show as it did, but are not to blame.')
    .exactOptional(),
  otherCulprits: z
    .array(z.array(culprit))
    .describe('With --all: each further set of polluters that is enough by itself.')
    .exactOptional(),
  evidence,
  sharedWith: z
    .int()
    .describe('The runs in the evidence, and the command, also ran this many other victims.')
    .exactOptional(),
  leaks: z.array(leak),
  reliedOnBy: z
    .array(testPlace)
    .describe('With --all: the tests that pass with the proven leaks, and fail once those are undone.')
    .exactOptional(),
  reproduce: z
    .object({
      command: z.string(),
      native: z.boolean(),
      steps: strings.describe('What the test script ran before the tests, such as builds.').exactOptional(),
      variables: strings
        .describe("The names of the user's variables that the failure needs. The command sets them.")
        .exactOptional(),
    })
    .describe('Has been run through a shell, and has failed in the same way.')
    .exactOptional(),
  fix: fix.exactOptional(),
  rate: z.number().describe('For flaky: the share of its runs alone that failed.').exactOptional(),
  race: z
    .object({ files: strings })
    .describe('For race: the files whose tests have to overlap, where that could be shown.')
    .exactOptional(),
  smallest: z
    .object({ suspects: z.int(), command: z.string().exactOptional() })
    .describe('For inconclusive: the shortest order so far in which the victim failed. Nobody in it is accused.')
    .exactOptional(),
  suspects: z.int().describe('How many suspects the search started from.').exactOptional(),
  order: z
    .int()
    .describe('In a hunt: the number of the order that exposed it, where 0 is the default order.')
    .exactOptional(),
  failingOrder: z.string().describe('The id of the order in which it failed.').exactOptional(),
  otherFailingOrders: strings.describe('The ids of the further orders in which it failed.').exactOptional(),
  known: z.boolean().describe('The baseline has this cause too; in a hunt, this victim.').exactOptional(),
  notes: strings.describe('What to know, and what to do next.'),
});

export const huntSummary = z
  .object({
    tests: z.int(),
    orders: z.int().describe('How many orders were run.'),
    planned: z.int().describe('How many orders were planned.'),
    pairs: z
      .number()
      .describe(
        "The share of ordered pairs of tests in which the first has run before the second. Merged: the best shard's.",
      ),
    shards: z.array(z.int()).describe('Which shards this report holds.'),
    of: z.int().describe('How many shards the hunt has.'),
    suite: z.string().describe('The same for hunts on the same tests.'),
    changed: strings.describe('With --changed: the test files that have changed.').exactOptional(),
  })
  .describe('How much a hunt covered.');

const failingOrder = z.object({
  id: z.string(),
  runner: z.string(),
  cmd: z.string().exactOptional(),
  call: z.int().describe("Which of the test script's calls, from 0.").exactOptional(),
  args: strings,
  loadPath: strings,
  folder: z.string().describe('The package, or empty.'),
  named: strings.describe("The files that the runner was given. None: the project's default."),
  loaded: strings.describe('The files in the order in which they loaded.'),
  seed: z.int().exactOptional(),
  seedText: z.string().exactOptional(),
  unsharded: z.boolean().exactOptional(),
  tests: strings.describe('For an order that was forced: its tests, as replay names them.').exactOptional(),
  failed: z.string().describe('A short hash for each failure in it.').exactOptional(),
  passed: z
    .string()
    .describe('Where the run held only a part of the order: the same for each test that passed.')
    .exactOptional(),
});

const check = z.object({
  victim,
  status: z
    .enum(['gone', 'still-fails', 'fails-in-order', 'did-not-run'])
    .describe(
      'still-fails: with the tests of its finding, or in its order if it has none. fails-in-order: only in a whole order.',
    ),
  failure: z.string().exactOptional(),
  missing: culprit.describe('For did-not-run: the victim ran, but this culprit did not.').exactOptional(),
});

const runner = z.object({ name: z.string(), version: z.string() });

export const report = z.object({
  version: z.literal(REPORT_VERSION),
  runner,
  seed: z.int().nullable(),
  findings: z.array(finding),
  cost: z.object({ probes: z.int(), testsRun: z.int(), seconds: z.number() }),
  notes: strings,
  context: z
    .object({
      mtbisect: z.string(),
      node: z.string(),
      platform: z.string().exactOptional(),
      commit: z.string().exactOptional(),
      uncommitted: strings.describe('The first files in which the checkout differed from that commit.').exactOptional(),
      folder: z.string().describe('Where mtbisect was started, from the top of the repository.').exactOptional(),
      install: z.string().describe("The command that installs the project's packages.").exactOptional(),
      prebuilt: z
        .object({ folders: strings, command: z.string() })
        .describe("Built files that Git ignores and that were there already, and the project's script for building.")
        .exactOptional(),
    })
    .describe('The versions of mtbisect and Node, and the state of the project.')
    .exactOptional(),
  packages: z
    .array(z.object({ folder: z.string(), runner, tests: z.int(), failed: z.int().exactOptional() }))
    .describe('In a monorepo: the first run of each package.')
    .exactOptional(),
  patch: patch.exactOptional(),
  resume: z.string().describe('If the work was stopped: the command that goes on with it.').exactOptional(),
  hunt: huntSummary.exactOptional(),
  failingOrders: z
    .array(failingOrder)
    .describe('What mtbisect verify needs to run the orders of the findings again.')
    .exactOptional(),
  checks: z.array(check).describe('From mtbisect verify: what has become of each finding.').exactOptional(),
  newFailures: z
    .array(z.object({ victim, failure: z.string() }))
    .describe('From mtbisect verify: what fails now in a whole order, and did not before.')
    .exactOptional(),
  suite: z
    .object({
      tests: z.int(),
      failed: z.int(),
      commandFailed: z.boolean().describe('No test failed, but the test command did.').exactOptional(),
    })
    .describe('The first run: how many tests ran, and how many failures there were.')
    .exactOptional(),
  stopped: z.enum(['interrupted', 'budget']).describe('Why the work ended early, if it did.').exactOptional(),
});
