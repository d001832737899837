// The words that the terminal and Markdown reports share.
import { counted } from '../text/terminal.js';
import type { Tally } from './outline.js';
import type { Culprit, CulpritHook, Finding, HuntSummary, Place, Report, Victim } from './report.js';

/** The JSON report has all parts of a leak. */
export const LEAKS_LISTED = 6;
const HINTS_LISTED = 3;

/** Where it is written. For a fixture that need not be the file of the test that set it off. */
export function sourceOf(subject: Place | Culprit): Place {
  const [hook, ...others] = ('hooks' in subject && subject.hooks) || [];
  return (others.length === 0 && hook?.definition?.source) || subject;
}

export function placeText(subject: Place | Culprit): string {
  const { file, line } = sourceOf(subject);
  return line === undefined ? file : `${file}:${line}`;
}

function hooksText({ hooks = [], file, name }: Culprit): string {
  const owner = (group: string[]): string => group.join(' › ') || file;
  const named = ({ name, scope }: NonNullable<CulpritHook['definition']>, group: string[]): string =>
    scope ? `the ${scope}-scoped fixture ${name}` : `${name} of ${owner(group)}`;
  const [only] = hooks;
  if (!only) return `a before-all or after-all hook of ${owner(name)}`;
  if (hooks.length === 1)
    return only.definition ? named(only.definition, only.group) : `the ${only.kind} hook of ${owner(only.group)}`;
  const candidates = hooks.map(({ kind, group, line, definition }) =>
    definition
      ? `${named(definition, group)} (${definition.source ? placeText(definition.source) : 'from a package'})`
      : `${kind} of ${owner(group)} (${line === undefined ? 'line unknown' : `line ${line}`})`,
  );
  return `one or more of these hooks: ${candidates.join(', ')}`;
}

export function nameText(subject: Victim | Culprit): string {
  const titles = `${subject.project ? `[${subject.project}] ` : ''}${subject.name.join(' › ')}${subject.nth ? ` #${subject.nth + 1}` : ''}`;
  if (subject.kind === 'load') return `loading ${subject.file}`;
  if (subject.kind === 'unhandled') return `an unhandled error in ${subject.file || 'the run'}`;
  const isCulpritHook = subject.kind === 'hook' && !/^(before|after) all$/.test(subject.name.at(-1) ?? '');
  if (isCulpritHook) return hooksText({ ...subject, kind: 'hook' });
  return subject.kind === 'hook' && subject.name.length === 1 ? `${titles} in ${subject.file}` : titles;
}

/** What follows the victim's name, and leads to the culprits if there are any. */
export function verdictText({ verdict, evidence: { alone }, race, smallest, sharedWith }: Finding): string {
  const runs = `${alone.failed} of ${counted(alone.runs, 'run')}`;
  const unaided = sharedWith ? 'with only other failing tests beside it' : 'alone';
  switch (verdict) {
    case 'polluted':
      return 'fails after';
    case 'brittle':
      return `is brittle: it fails ${unaided}, and passes after`;
    case 'fails-alone':
      if (sharedWith) return `fails ${unaided} (${runs})`;
      return `fails alone too (${runs}), and in each other order that was tried`;
    case 'flaky':
      return `is flaky: it failed ${runs} ${unaided} (${Math.round((100 * alone.failed) / alone.runs)}%), and no other test is to blame`;
    case 'race':
      return `is in a race: it fails only when tests run at the same time${race ? ', in' : ''}`;
    case 'not-reproduced':
      return 'did not fail';
    case 'inconclusive':
      return `is inconclusive${smallest?.suspects ? `: so far it has failed after ${counted(smallest.suspects, 'suspect')}` : ''}`;
  }
}

export function leakHeading({ verdict, leaks, culprits }: Finding): string {
  const verb = verdict === 'brittle' ? 'provide' : 'leave';
  const heading = `which ${verb}${culprits.length > 1 ? '' : 's'}${verdict === 'brittle' ? '' : ' behind'}`;
  return leaks[0]?.proven ? heading : `${heading} (unproven: these differ, but may be harmless)`;
}

export function proofText({ verdict, leaks }: Finding): string {
  const outcome = `makes the victim ${verdict === 'brittle' ? 'fail' : 'pass'}.`;
  if (leaks[0]?.provenByWaiting) return `A wait after the culprit ${outcome}`;
  const what = leaks.length > LEAKS_LISTED ? `all ${leaks.length}` : leaks.length > 1 ? 'these' : 'it';
  return verdict === 'brittle' ? `Taking ${what} away ${outcome}` : `Restoring ${what} ${outcome}`;
}

/** The advice on the parts of a leak, each once. */
export function hintsOf({ leaks }: Finding): string[] {
  const hints = leaks.slice(0, LEAKS_LISTED).flatMap(({ hint }) => hint ?? []);
  const isShared = (hint: string): boolean => hints.indexOf(hint) !== hints.lastIndexOf(hint);
  const distinct = [...new Set(hints)].slice(0, HINTS_LISTED);
  return distinct.map((hint) => (isShared(hint) ? hint.replace(/^Restore it /, 'Restore them ') : hint));
}

export function otherWritersOf({ leaks }: Finding): Place[] {
  return leaks.flatMap(({ alsoWrittenAt = [] }) => alsoWrittenAt);
}

export const otherWritersHeading = (count: number): string =>
  `The same state is also left changed at ${counted(count, 'other place')}`;

export const relyingHeading = (count: number): string =>
  `${counted(count, 'passing test')} ${count === 1 ? 'relies' : 'rely'} on this leak, and ${count === 1 ? 'fails' : 'fail'} once it is undone`;

/** Follows the name of a victim whose leak is not that of the first of its cause. */
export const OWN_LEAK = 'is affected by another leak of the same culprits';

export function reproductionHeading({ verdict, evidence, sharedWith }: Finding): string {
  const { runs, failed } = verdict === 'polluted' ? evidence.withCulprits : evidence.alone;
  return `failed ${failed} of ${counted(runs, 'run')}${sharedWith ? `, shared with ${counted(sharedWith, 'other victim')}` : ''}`;
}

export const variablesText = (names: string[]): string =>
  `The command sets ${names.join(' and ')}, as it did not fail in this way without ${names.length > 1 ? 'them' : 'it'}.`;

function huntText({ tests, orders, planned, pairs, shards, of }: HuntSummary): string {
  const shard = shards.length < of ? ` (shard ${shards.join(', ')} of ${of})` : '';
  const count = orders < planned ? `${orders} of ${counted(planned, 'order')}` : counted(orders, 'order');
  const share = `${shards.length > 1 ? 'at least ' : ''}${Math.floor(100 * pairs)}%`;
  return `Ran ${counted(tests, 'test')} in ${count}${shard}, covering ${share} of their ordered pairs`;
}

export function summaryText({ suite, seed, stopped, hunt, findings, packages = [] }: Report): string {
  const count = new Set(packages.map(({ folder }) => folder)).size;
  if (hunt?.suite || hunt?.tests) return `${huntText(hunt)}${count > 1 ? `, in ${count} packages` : ''}`;
  const order = `${count > 1 ? `in ${count} packages ` : ''}${seed === null ? 'in this order' : `with seed ${seed}`}`;
  if (!suite) return stopped ? 'Stopped before the first run had ended' : 'No test was run';
  const passed = `${counted(suite.tests, 'test')} ran ${order} without a failure`;
  if (suite.failed === 0 && findings.some(({ evidence }) => evidence.alone.failed > 0))
    return `${passed}, but the victim fails alone`;
  if (suite.failed === 0 && suite.commandFailed) return `The test command failed, though ${passed}`;
  if (suite.failed === 0) return `Not reproduced: ${counted(suite.tests, 'test')} ran ${order} without the failure`;
  // Files and hooks fail too.
  if (suite.failed > suite.tests)
    return `Reproduced: ${counted(suite.failed, 'failure')} ${order}, and ${counted(suite.tests, 'test')} ran`;
  return `Reproduced: ${suite.failed} of ${counted(suite.tests, 'test')} ${suite.failed === 1 ? 'fails' : 'fail'} ${order}`;
}

export function bystandersHeading(count: number): string {
  return `The command also runs ${counted(count, 'bystander')}, needed for the failure to show but not to blame`;
}

/** Follows the victim's name. */
export function furtherCulpritsText(sets: number): string {
  return sets === 1
    ? 'also fails after this, which is enough by itself'
    : `also fails after each of these ${sets}, which is enough by itself`;
}

export function tallyText({ kind, findings, failure }: Tally): string {
  const noun = findings.some(({ victim }) => victim.kind) ? 'victim' : 'test';
  const count = counted(findings.length, failure === undefined ? noun : 'file');
  const known = findings.filter((finding) => finding.known).length;
  const words = {
    'fails-alone': findings.some(({ sharedWith }) => sharedWith)
      ? 'are broken, and fail with only other failing tests beside them'
      : 'are broken, and fail alone too',
    flaky: 'are flaky, and no other test is to blame',
    'not-reproduced': 'did not fail',
    waiting: 'were still waiting for a verdict',
  };
  return `${count} ${failure === undefined ? words[kind] : 'do not load, all with the same error'}${known > 0 ? ` (${known} in the baseline)` : ''}`;
}

/** The first few items, and how many more there are. */
export function firstFew<Item>(items: Item[], most: number, show: (item: Item) => string): string[] {
  const rest = items.length - most;
  return [
    ...items.slice(0, most).map(show),
    ...(rest > 0 ? [`… and ${rest.toLocaleString('en-US')} more, which --json lists`] : []),
  ];
}
