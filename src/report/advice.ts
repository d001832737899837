// One or two sentences on how to stop a leak. Where nothing is known to fit, there are none.

import type { Verdict } from '../model/finding.js';
import type { Leak, Making } from '../model/leak.js';
import type { FixAdvice } from '../runners/fix-advice.js';

/** The runner's words for the hooks that would do the mending. */
interface Hooks {
  setup: string;
  teardown: string;
}

const BY_KIND: Record<string, (teardown: string) => string> = {
  clock: (teardown) => `Restore the real clock in ${teardown}.`,
  mock: (teardown) => `Restore or reset the stub in ${teardown}.`,
  calls: (teardown) => `Clear the mock's calls in ${teardown}.`,
  timer: (teardown) => `Clear the timer in ${teardown}.`,
  'fake-timer': (teardown) => `Run or clear the pending fake timers in ${teardown}.`,
  cache: (teardown) => `Call its \`cache_clear()\` in ${teardown}.`,
  rows: (teardown) => `Run it in a transaction that is rolled back, or put the table back in ${teardown}.`,
  documents: (teardown) => `Put the collection back in ${teardown}, or clear and seed it before each test.`,
  sequence: () => 'A rollback does not take a sequence back: let the victim not depend on the ids that it gets.',
  view: (teardown) => `Refresh the view in ${teardown}, once its tables are put back.`,
  key: (teardown) => `Delete or restore the key in ${teardown}.`,
  server: (teardown) => `Close the server in ${teardown}.`,
  work: () => 'Make the culprit await this work before it ends.',
  'time-zone': (teardown) => `Set \`TZ\` back to the earlier zone in ${teardown}: to delete it may not be enough.`,
  snapshots: () => 'Give each test a title of its own: snapshots are numbered by title.',
  require: () => 'Require it for the whole suite, so that every test sees the same methods.',
  listener: (teardown) => `Remove the listener in ${teardown}.`,
  cwd: (teardown) => `Change back to the project's folder in ${teardown}.`,
  'exit-code': (teardown) => `Set it to 0 in ${teardown}: to assign \`undefined\` may not clear it.`,
  file: (teardown) => `Remove it in ${teardown}, or give each test a new temporary folder for it.`,
  dom: (teardown) => `Unmount or remove what the test has added to the page in ${teardown}.`,
  head: (teardown) => `Remove what the test has added to \`document.head\` in ${teardown}.`,
  cookie: (teardown) => `Let the cookie expire in ${teardown}.`,
  address: (teardown) => `Go back to the earlier address with \`history.replaceState\` in ${teardown}.`,
  storage: (teardown) => `Clear the storage in ${teardown}.`,
  module: (teardown) => `Put the module back into the cache in ${teardown}.`,
};

/** The name of the function in `vi.resetModules()`. */
const calledIn = (code: string): string => /([\w$]+)(?:\(.*)?$/.exec(code)?.[1] ?? code;

/** What happened, where that says more than the values do. */
function ofCircumstance({ circumstance, madeBy, after }: Leak, { setup, teardown }: Hooks): string | undefined {
  const cleared = `Save its entries in ${setup}, and put them back in ${teardown}.`;
  switch (circumstance?.what) {
    case 'reloaded':
      if (circumstance.module.endsWith('.rb'))
        return `${circumstance.module} was reloaded, so its top-level code ran twice. Put back what that changes in ${teardown}.`;
      return `The module ${circumstance.module} was reloaded, so code that had loaded it before holds its old members. Load a separate copy for the test, or put the old one back in ${teardown}.`;
    case 'emptied':
      return `It was cleared. ${cleared}`;
    case 'fixture':
      return `This is the value of the ${circumstance.scope}-scoped fixture ${circumstance.name}, which other tests get too. Narrow its scope, or give the test a copy.`;
    case 'skips-super':
      return `The culprit's \`${circumstance.method}\` does not call \`super\`, so that of ${circumstance.skipped} never runs.`;
    default:
      return after === undefined && madeBy?.calls?.includes('clear')
        ? `That line clears the whole collection. ${cleared}`
        : undefined;
  }
}

/** For state that no test can assign to. */
function ofKeeper(
  { home, isPackage, through, setter, reset }: NonNullable<Making['keeper']>,
  { teardown }: Hooks,
): string {
  if (setter) return `Call \`${setter}\` with the earlier value in ${teardown}.`;
  if (reset) return `Call \`${reset}()\` in ${teardown}.`;
  if (through) return `No test can assign to it: set it back by way of \`${through}\`, in ${teardown}.`;
  return isPackage
    ? `It is private to ${home}: look among that package's functions for one that resets it.`
    : `No test can assign to it: the code under test keeps it, in ${home}, so the fault may be there.`;
}

/** The calls that take back the writing statement, but for those that the project's hooks make already. */
function ofStatement(
  { kind, after }: Leak,
  making: Making,
  advice: FixAdvice | undefined,
  { teardown }: Hooks,
): string | undefined {
  const { calls = [], callsInHooks = [] } = making;
  // To restore a spy does nothing to a mock that was one before.
  const isAnswer = (kind === 'mock' && after !== '[mock function]') || kind === 'calls';
  const inverses = isAnswer ? [] : (calls.map((call) => advice?.inverses?.[call]).find(Array.isArray) ?? []);
  const missing = inverses.filter((code) => !callsInHooks.includes(calledIn(code)));
  return missing.length > 0 ? `Call ${missing.map((code) => `\`${code}\``).join(' and ')} in ${teardown}.` : undefined;
}

const QUEUED = / once, then /;

/** For a mock function of Jest, Vitest or Bun. To clear one keeps its answers, and to reset it takes away all. */
function ofMock(
  { kind, before, after = '' }: Leak,
  { calls = [] }: Making,
  { setup, teardown }: Hooks,
): string | undefined {
  if (kind !== 'mock') return undefined;
  if (!calls.some((call) => /^(?:mock[A-Z]|fn$)/.test(call)))
    return QUEUED.test(before ?? '')
      ? `The culprit uses up an answer that was queued for one call: queue each test's answers in that test, or in ${setup}.`
      : undefined;
  if (after === '[mock function]') return `Keep the original, and assign it back in ${teardown}.`;
  const reset = `call its \`mockReset()\` in ${teardown}${before === 'does nothing' ? '' : `, and give it its usual answer in ${setup}`}`;
  return QUEUED.test(after)
    ? `An answer that was queued for one call was never used, and clearing a mock keeps it: remove it from the test, or ${reset}.`
    : `Clearing a mock keeps its answer: ${reset}.`;
}

function ofKind(kind: string, advice: FixAdvice | undefined, { teardown }: Hooks, isOfHooks: boolean): string {
  const own = advice?.byKind[kind]?.replace(advice.teardown ?? '`afterEach`', teardown);
  // What a runner undoes after each test is of no use for state that a whole group needs.
  if (own && (!isOfHooks || own.includes(teardown))) return own;
  return BY_KIND[kind]?.(teardown) ?? `Restore it in ${teardown}.`;
}

/** Whether the advice names calls, and the hooks around the culprit make each of them already. */
function isFollowed(text: string, { callsInHooks = [] }: Making): boolean {
  const calls = text.match(/`[^`]+\(\)`/g) ?? [];
  return calls.length > 0 && calls.every((code) => callsInHooks.includes(calledIn(code.slice(1, -1))));
}

export function adviceOn(leak: Leak, verdict: Verdict, advice: FixAdvice | undefined): string | undefined {
  const { kind, madeBy } = leak;
  if (!madeBy) return undefined;
  const { culprits, keeper, inTeardown, lateCleanUp } = madeBy;
  const isOfHooks = culprits.length > 0 && culprits.every((culprit) => culprit.kind !== 'test');
  const afterGroup = (culprits[0] && advice?.teardownOf?.(culprits[0])) ?? advice?.groupTeardown ?? '`afterAll`';
  const hooks = {
    setup: advice?.setup ?? '`beforeEach`',
    teardown: isOfHooks ? afterGroup : (advice?.teardown ?? '`afterEach`'),
  };
  if (kind === 'left-file') return ofKind('file', advice, hooks, isOfHooks);
  if (verdict === 'brittle') return 'Make the victim set this up for itself, before it runs.';
  if (lateCleanUp)
    return `The culprit itself fails, and its clean-up on line ${lateCleanUp} comes after its assertions: move that into ${hooks.teardown}.`;
  const ofTeardown = `The damage is done by ${hooks.teardown}: set this up again in ${hooks.setup}, or put back the value that was there before.`;
  const text =
    ofCircumstance(leak, hooks) ??
    (inTeardown ? ofTeardown : undefined) ??
    ofStatement(leak, madeBy, advice, hooks) ??
    ofMock(leak, madeBy, hooks) ??
    (keeper && !Object.hasOwn(BY_KIND, kind) ? ofKeeper(keeper, hooks) : ofKind(kind, advice, hooks, isOfHooks));
  return isFollowed(text, madeBy) ? undefined : text;
}
