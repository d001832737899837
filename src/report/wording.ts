// The words that the terminal and Markdown reports share.
import { counted } from '../text/terminal.js';
import type { Culprit, Finding, HuntSummary, Place, Report, Victim } from './report.js';

export function placeText({ file, line }: Place): string {
  return line === undefined ? file : `${file}:${line}`;
}

export function nameText(subject: Victim | Culprit): string {
  const titles = `${subject.project ? `[${subject.project}] ` : ''}${subject.name.join(' › ')}`;
  if (subject.kind === 'load') return `loading ${subject.file}`;
  if (subject.kind === 'unhandled') return `an unhandled error in ${subject.file || 'the run'}`;
  const isCulpritHook = subject.kind === 'hook' && !/^(before|after) all$/.test(subject.name.at(-1) ?? '');
  return isCulpritHook ? `a before-all or after-all hook of ${titles || subject.file}` : titles;
}

/** What follows the victim's name, and leads to the culprits if there are any. */
export function verdictText({ verdict, evidence: { alone }, race, smallest }: Finding): string {
  const runs = `${alone.failed} of ${counted(alone.runs, 'run')}`;
  switch (verdict) {
    case 'polluted':
      return 'fails after';
    case 'brittle':
      return 'is brittle: it fails alone, and passes after';
    case 'fails-alone':
      return `fails alone too (${runs}), and in each other order that was tried`;
    case 'flaky':
      return `is flaky: it failed ${runs} alone (${Math.round((100 * alone.failed) / alone.runs)}%), and no other test is to blame`;
    case 'race':
      return `is in a race: it fails only when tests run at the same time${race ? ', in' : ''}`;
    case 'not-reproduced':
      return 'did not fail';
    case 'inconclusive':
      return `is inconclusive${smallest ? `: so far it has failed after ${counted(smallest.suspects, 'suspect')}` : ''}`;
  }
}

export function leakHeading({ verdict, leaks, culprits }: Finding): string {
  const verb = verdict === 'brittle' ? 'provide' : 'leave';
  const heading = `which ${verb}${culprits.length > 1 ? '' : 's'}${verdict === 'brittle' ? '' : ' behind'}`;
  return leaks[0]?.proven ? heading : `${heading} (unproven: these differ, but may be harmless)`;
}

export function proofText({ verdict }: Finding): string {
  return verdict === 'brittle' ? 'Taking it away makes the victim fail.' : 'Restoring it makes the victim pass.';
}

export function reproductionHeading({ verdict, evidence }: Finding): string {
  const { runs, failed } = verdict === 'polluted' ? evidence.withCulprits : evidence.alone;
  return `failed ${failed} of ${counted(runs, 'run')}`;
}

function huntText({ tests, orders, planned, pairs, shards, of }: HuntSummary): string {
  const shard = shards.length < of ? ` (shard ${shards.join(', ')} of ${of})` : '';
  const count = orders < planned ? `${orders} of ${counted(planned, 'order')}` : counted(orders, 'order');
  const share = `${shards.length > 1 ? 'at least ' : ''}${Math.floor(100 * pairs)}%`;
  return `Ran ${counted(tests, 'test')} in ${count}${shard}, covering ${share} of their ordered pairs`;
}

export function summaryText({ suite, seed, stopped, hunt, findings }: Report): string {
  if (hunt?.suite) return huntText(hunt);
  const order = seed === null ? 'in this order' : `with seed ${seed}`;
  if (!suite) return stopped ? 'Stopped before the first run had ended' : 'No test was run';
  const passed = `${counted(suite.tests, 'test')} ran ${order} without a failure`;
  if (suite.failed === 0 && findings.some(({ evidence }) => evidence.alone.failed > 0))
    return `${passed}, but the victim fails alone`;
  if (suite.failed === 0 && suite.commandFailed) return `The test command failed, though ${passed}`;
  if (suite.failed === 0) return `Not reproduced: ${counted(suite.tests, 'test')} ran ${order} without the failure`;
  return `Reproduced: ${suite.failed} of ${counted(suite.tests, 'test')} ${suite.failed === 1 ? 'fails' : 'fail'} ${order}`;
}

/** Findings with the same culprits together; order dependencies last, where a terminal leaves them in sight. */
export function byCause(findings: Finding[]): [Finding, ...Finding[]][] {
  const groups = new Map<unknown, [Finding, ...Finding[]]>();
  for (const finding of findings) {
    const key = finding.culprits.length > 0 ? JSON.stringify([finding.verdict, finding.culprits]) : finding;
    const group = groups.get(key);
    if (group) group.push(finding);
    else groups.set(key, [finding]);
  }
  const accuses = ([{ culprits }]: [Finding, ...Finding[]]): number => Number(culprits.length > 0);
  return [...groups.values()].sort((left, right) => accuses(left) - accuses(right));
}
