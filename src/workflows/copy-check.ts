// Some suites fail in any copy. The user's own command is safe to run in the project itself, and tells whether the copy
// is the cause. It is run only before a failure would be put down to the test.

import { type Failure, failureKey, failuresAndCrashOf } from '../model/failure.js';
import { signatureOf } from '../model/failure-message.js';
import type { Finding, Results } from '../model/finding.js';
import { type RunRecord, unloadedIn } from '../model/run.js';
import { DiskFull, OurFault, UsageError } from '../model/usage-error.js';
import { readVictim } from '../model/victim-result.js';
import type { JobRequest } from '../probe/launcher.js';
import { shownPath } from '../project/open-project.js';
import type { Tools } from './lab/tools.js';
import { CopyMisleads } from './reproduce/copy-misleads.js';
import { runSuite } from './reproduce/run-suite.js';

const FAILS_IN_COPY = { why: 'fails-in-copy' } as const;

/** A test that has passed in the copy does not fail because of it. */
const hasNeverPassed = ({ verdict, evidence: { alone }, notes }: Finding): boolean =>
  !notes.some(({ code }) => code === 'fails-only-under-us') &&
  (verdict === 'fails-alone' || (verdict === 'inconclusive' && alone.failed === alone.runs));

/** One more run would only add to a database that cannot be put back. */
const spoilsServer = ({ notes }: Finding): boolean =>
  notes.some((note) => note.code === 'server-may-be-spoilt' && !note.restored);

function failsAlike(run: RunRecord, failure: Failure): boolean {
  const again = failuresAndCrashOf(run).find((other) => failureKey(other) === failureKey(failure));
  return again !== undefined && signatureOf(again.message) === signatureOf(failure.message);
}

function ownCommand({ open, suiteRuns: [first] }: Tools, seed: number | undefined): JobRequest {
  const whole: JobRequest = { mode: 'suite', files: open.project.files, steps: [], seed };
  return first?.request.mode === 'suite' ? { ...first.request, seed, stopAfter: undefined } : whole;
}

async function requireSameInPlace(tools: Tools, failures: Failure[], seed: number | undefined): Promise<void> {
  if (failures.length === 0) return;
  tools.progress.show({ type: 'phase', code: 'suite-in-place' });
  const request = ownCommand(tools, seed);
  const inPlace = await runSuite(tools, request, { inPlace: true });
  const hasRun = (failure: Failure): boolean => readVictim(inPlace, failure).status !== 'unclear';
  const differing = failures.filter((failure) => hasRun(failure) && !failsAlike(inPlace, failure));
  if (differing.length === 0) return;
  // A failure that comes and goes, or has new values each time, differs between any two runs.
  const inCopy = await runSuite(tools, request);
  if (differing.some((failure) => failsAlike(inCopy, failure))) throw new CopyMisleads(FAILS_IN_COPY);
}

/** The failures of the first run that the copy may have caused, as far as they bear on the results. */
function doubtedIn({ open, suiteRuns: [first] }: Tools, { findings, checks = [] }: Results): Failure[] {
  const isOpen =
    checks.some(({ status }) => status !== 'gone') || findings.some(({ verdict }) => verdict === 'not-reproduced');
  return (first ? failuresAndCrashOf(first.run) : []).filter(({ file, name }) => {
    const own = findings.find(({ victim }) => victim.file === shownPath(open, file) && `${victim.name}` === `${name}`);
    return own ? hasNeverPassed(own) && !spoilsServer(own) : isOpen;
  });
}

async function requireSameRefusal(tools: Tools, { seed }: Results): Promise<void> {
  const [first] = tools.suiteRuns;
  if (first) {
    const unloaded = unloadedIn(first.run).length > 0 ? failuresAndCrashOf(first.run) : [];
    return requireSameInPlace(tools, unloaded, seed);
  }
  await runSuite(tools, ownCommand(tools, seed), { inPlace: true });
  throw new CopyMisleads(FAILS_IN_COPY);
}

/** Does the work, and throws `CopyMisleads` if what came of it holds only for the copy. */
export async function withCopyCheck(tools: Tools, results: Results, work: () => Promise<void>): Promise<void> {
  if (tools.sandbox.inPlaceBecause) return work();
  try {
    await work();
  } catch (error) {
    const mayBeTheCopy = error instanceof UsageError && !(error instanceof DiskFull || error instanceof OurFault);
    if (mayBeTheCopy) await requireSameRefusal(tools, results);
    throw error;
  }
  await requireSameInPlace(tools, doubtedIn(tools, results), results.seed);
}
