import { excerptOf } from '../text/failure-excerpt.js';
import { counted, duration, inert, inertLines } from '../text/terminal.js';
import { checkLines } from './checks.js';
import { MENTION_OF_FIX, mayBeFixed, patchHeading, unmendedIn } from './fixes.js';
import { isAboutSteps } from './notes.js';
import { furtherCulprits, outline, type Section, type Tally, withOwnLeaks } from './outline.js';
import type { Culprit, Finding, Report, Victim } from './report.js';
import {
  bystandersHeading,
  firstFew,
  furtherCulpritsText,
  hintsOf,
  LEAKS_LISTED,
  leakHeading,
  nameText,
  OWN_LEAK,
  otherWritersHeading,
  otherWritersOf,
  placeText,
  proofText,
  relyingHeading,
  reproductionHeading,
  summaryText,
  tallyText,
  variablesText,
  verdictText,
} from './wording.js';

const FAILURE_LINES = 20;
const OTHER_VICTIMS_SHOWN = 30;
const NAMES_SHOWN = 5;
const FILES_SHOWN = 3;

function longestRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}

/** Inside code, nothing is a tag, a link or a mention. */
function code(text: string): string {
  const ticks = '`'.repeat(longestRun(text) + 1);
  const padding = /^[` ]|[` ]$|^$/.test(text) ? ' ' : '';
  return `${ticks}${padding}${inert(text)}${padding}${ticks}`;
}

function block(text: string, language: string): string {
  const safe = inertLines(text);
  const fence = '`'.repeat(Math.max(3, longestRun(safe) + 1));
  return `${fence}${language}\n${safe}\n${fence}`;
}

/** A sentence of ours that may quote the user: each word that Markdown or a forge could act on is set as code. */
function prose(text: string): string {
  const words = inert(text).match(/`[^`]+`(?=[.,;:]?(?: |$))|\S+/g) ?? [];
  const safe = words.map((word) => {
    if (/^`[^`]+`$/.test(word)) return word;
    return /^[(]?[\p{L}\p{N}][\p{L}\p{N}'’%-]*[).,;:?]*$|^[.,;:]$/u.test(word) ? word : code(word);
  });
  return safe.join(' ').replace(/` ([.,;:])(?= |$)/g, '`$1');
}

function subject(who: Victim | Culprit): string {
  return who.kind === 'load' || !who.file ? code(nameText(who)) : `${code(nameText(who))} at ${code(placeText(who))}`;
}

const failureBlock = (failure = ''): string =>
  failure && block(excerptOf(failure.split('\n'), FAILURE_LINES).join('\n'), 'text');

function tallyBlocks(tally: Tally): string[] {
  const names = firstFew(tally.findings, NAMES_SHOWN, ({ victim }) => subject(victim));
  return [`### ${tallyText(tally)}`, names.join('; '), failureBlock(tally.failure), ...tally.notes.map(prose)];
}

const list = (items: string[], bullet = '-'): string => items.map((item) => `${bullet} ${item}`).join('\n');

function leakBlocks(finding: Finding, heading = leakHeading(finding)): string[] {
  const { leaks, reliedOnBy = [] } = finding;
  const places = otherWritersOf(finding);
  if (!leaks[0]) return [];
  const items = firstFew(
    leaks,
    LEAKS_LISTED,
    ({ state, before, after, writtenAt }) =>
      `${code(state)}: ${code(before)} → ${code(after)}${writtenAt ? `, written at ${code(placeText(writtenAt))}` : ''}`,
  );
  const titled = (title: string, lines: string[]): string => (lines.length > 0 ? `${title}:\n\n${list(lines)}` : '');
  return [
    `${heading}\n\n${list(items)}`,
    leaks[0].proven ? prose([proofText(finding), ...hintsOf(finding)].join(' ')) : '',
    titled(
      otherWritersHeading(places.length),
      firstFew(places, OTHER_VICTIMS_SHOWN, (place) => code(placeText(place))),
    ),
    titled(relyingHeading(reliedOnBy.length), firstFew(reliedOnBy, OTHER_VICTIMS_SHOWN, subject)),
  ];
}

const linesOf = ({ steps = [], command }: NonNullable<Finding['reproduce']>): string => [...steps, command].join('\n');

function section(cause: Section): string[] {
  const [finding, ...others] = cause;
  const { bystanders = [] } = finding;
  const { verdict, victim, failure, failedAt, culprits, race, reproduce, smallest, notes, known } = finding;
  return [
    `### ${verdict}${known ? ' (in the baseline)' : ''}: ${code(nameText(victim))}`,
    failureBlock(failure),
    failedAt ? `At ${code(placeText(failedAt))}:\n\n${block(failedAt.source, 'text')}` : '',
    `${subject(victim)} ${verdictText(finding)}`,
    list(culprits.map(subject), '1.'),
    list((race?.files ?? []).map(code)),
    ...leakBlocks(finding),
    ...furtherCulprits(cause).flatMap(({ finding: { victim }, sets }) => [
      `${code(nameText(victim))} ${furtherCulpritsText(sets.length)}:`,
      list(sets.map((set) => set.map(subject).join(' with '))),
    ]),
    reproduce ? `To reproduce (${reproductionHeading(finding)}):\n\n${block(linesOf(reproduce), 'sh')}` : '',
    reproduce?.variables ? prose(variablesText(reproduce.variables)) : '',
    smallest?.command ? `The smallest reproduction so far:\n\n${block(smallest.command, 'sh')}` : '',
    bystanders.length > 0
      ? `${bystandersHeading(bystanders.length)}:\n\n${list(firstFew(bystanders, NAMES_SHOWN, subject))}`
      : '',
    others.length > 0
      ? `The same cause has ${counted(others.length, 'more victim')}:\n\n${list(firstFew(others, OTHER_VICTIMS_SHOWN, (other) => subject(other.victim)))}`
      : '',
    ...withOwnLeaks(cause).flatMap((other) => leakBlocks(other, `${code(nameText(other.victim))} ${OWN_LEAK}:`)),
    ...notes.map(prose),
    ...unmendedBlocks(cause),
  ];
}

function unmendedBlocks(cause: Section): string[] {
  const { heading, tried = [] } = unmendedIn(cause) ?? {};
  return heading
    ? [prose(heading), list(tried.map(({ change, outcome }) => `${code(change)}: ${prose(outcome)}`))]
    : [];
}

function patchBlocks(report: Report): string[] {
  const { patch } = report;
  if (!patch) return mayBeFixed(report) ? [prose(MENTION_OF_FIX)] : [];
  const applying = 'To apply it, save it as `fix.patch` and run `git apply fix.patch` where mtbisect was started.';
  return [`### ${patchHeading(report)}`, block(patch.diff.replace(/\n$/, ''), 'diff'), `${patch.evidence} ${applying}`];
}

/** Where the failure was seen, and what to do before the commands. */
function settingText({ context, findings }: Report): string {
  if (!context) return '';
  const { commit, uncommitted, folder, platform, install, prebuilt } = context;
  const some = (files: string[]): string =>
    `${files.slice(0, FILES_SHOWN).map(code).join(', ')}${files.length > FILES_SHOWN ? ' and others' : ''}`;
  const hasCommand = findings.some(({ reproduce, smallest }) => reproduce ?? smallest?.command);
  const place =
    folder === undefined
      ? 'where mtbisect was started'
      : folder
        ? `in ${code(folder)}`
        : 'at the top of the repository';
  return [
    (commit ?? platform) &&
      `Seen${commit ? ` at commit ${code(commit)}` : ''}${platform ? ` on ${code(platform)}` : ''}.`,
    uncommitted && `**The checkout had uncommitted changes**, in ${some(uncommitted)}.`,
    hasCommand && `Run the commands ${place}${install ? `, after ${code(install)}` : ''}.`,
    hasCommand &&
      prebuilt &&
      `The tests ran with built files (${some(prebuilt.folders)}), so run ${code(prebuilt.command)} first.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function renderMarkdown(report: Report): string {
  if (report.checks)
    return `${['## mtbisect verify\n', ...checkLines(report, code), ...report.notes.map((note) => `\n${prose(note)}`)].join('\n')}\n`;
  const { runner, packages = [{ runner }], context, cost, stopped, resume } = report;
  const { causes, tallies, others } = outline(report.findings);
  const facts = [
    ...new Set(
      packages.map((each) => code(`${each.runner.name.replace(/^node$/, 'node:test')} ${each.runner.version}`)),
    ),
    context && code(`Node ${context.node}`),
    context && code(`mtbisect ${context.mtbisect}`),
    `${counted(cost.probes, 'run')} in ${duration(cost.seconds)}`,
  ];
  const hasSteps = [...causes, ...others].some(([{ reproduce }]) => reproduce?.steps);
  const notes = report.notes.filter((note) => !hasSteps || !isAboutSteps(note));
  const blocks = [
    '## mtbisect',
    `${summaryText(report)}.${stopped ? ` The work ended early (${stopped === 'budget' ? 'budget' : 'interrupted'}).` : ''} ${settingText(report)}`.trim(),
    ...causes.flatMap(section),
    ...patchBlocks(report),
    ...notes.map(prose),
    ...tallies.flatMap(tallyBlocks),
    ...others.flatMap(section),
    resume && `To resume, on the same machine: ${code(resume)}`,
    facts.filter(Boolean).join(' · '),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
