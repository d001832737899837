import type { Verdict } from '../model/finding.js';
import type { Leak } from '../model/leak.js';
import type { Suspect } from '../model/suspect.js';
import type { FixAdvice } from '../runners/fix-advice.js';

/** One line on how to stop a leak of this kind. */
function fixAdvice(kind: string, advice: FixAdvice | undefined, culprits: Suspect[]): string {
  const afterTest = advice?.teardown ?? '`afterEach`';
  const ofHooks = culprits.length > 0 && culprits.every((culprit) => culprit.kind !== 'test');
  const afterGroup = (culprits[0] && advice?.teardownOf?.(culprits[0])) ?? advice?.groupTeardown ?? '`afterAll`';
  const teardown = ofHooks ? afterGroup : afterTest;
  const own = advice?.byKind[kind]?.replace(afterTest, teardown);
  // What a runner undoes after each test is of no use for state that a whole group needs.
  if (own && (!ofHooks || own.includes(teardown))) return own;
  const general: Record<string, string> = {
    clock: `Restore the real clock in ${teardown}.`,
    mock: `Restore or reset the stub in ${teardown}.`,
    calls: `Clear the mock's calls in ${teardown}.`,
    timer: `Clear the timer in ${teardown}.`,
    'fake-timer': `Run or clear the pending fake timers in ${teardown}.`,
    cache: `Call its \`cache_clear()\` in ${teardown}.`,
    rows: `Run it in a transaction that is rolled back, or put the table back in ${teardown}.`,
    documents: `Put the collection back in ${teardown}, or clear and seed it before each test.`,
    sequence: 'A rollback does not take a sequence back: let the victim not depend on the ids that it gets.',
    view: `Refresh the view in ${teardown}, once its tables are put back.`,
    key: `Delete or restore the key in ${teardown}.`,
    server: `Close the server in ${teardown}.`,
    work: 'Make the culprit await this work before it ends.',
    'time-zone': `Set \`TZ\` back to the earlier zone in ${teardown}: to delete it may not be enough.`,
    snapshots: 'Give each test a title of its own: snapshots are numbered by title.',
    require: 'Require it for the whole suite, so that every test sees the same methods.',
    listener: `Remove the listener in ${teardown}.`,
    cwd: `Change back to the project's folder in ${teardown}.`,
    file: `Remove it in ${teardown}, or give each test a new temporary folder for it.`,
    dom: `Empty the document in ${teardown}.`,
    storage: `Clear the storage in ${teardown}.`,
    module: `Put the module back into the cache in ${teardown}.`,
  };
  return general[kind] ?? `Restore it in ${teardown}.`;
}

/** For a leak that a hook writes after each test. */
function teardownAdvice(advice: FixAdvice | undefined): string {
  const { setup = '`beforeEach`', teardown = '`afterEach`' } = advice ?? {};
  return `The damage is done by ${teardown}: set this up again in ${setup}, or put back the value that was there before.`;
}

/** One line on how to stop this leak, which depends on where it is written. */
export function adviceOn({ kind, madeBy }: Leak, verdict: Verdict, advice: FixAdvice | undefined): string | undefined {
  if (!madeBy) return undefined;
  if (kind === 'left-file') return fixAdvice('file', advice, madeBy.culprits);
  if (verdict === 'brittle') return 'Make the victim set this up for itself, before it runs.';
  return madeBy.inTeardown ? teardownAdvice(advice) : fixAdvice(kind, advice, madeBy.culprits);
}
