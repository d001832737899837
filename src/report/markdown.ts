import { excerptOf } from '../text/failure-excerpt.js';
import { counted, duration, inert, inertLines } from '../text/terminal.js';
import { checkLines } from './checks.js';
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
  verdictText,
} from './wording.js';

const FAILURE_LINES = 20;
const OTHER_VICTIMS_SHOWN = 30;
const NAMES_SHOWN = 5;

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

function section(cause: Section): string[] {
  const [finding, ...others] = cause;
  const { bystanders = [] } = finding;
  const { verdict, victim, failure, culprits, race, reproduce, smallest, notes, known } = finding;
  return [
    `### ${verdict}${known ? ' (in the baseline)' : ''}: ${code(nameText(victim))}`,
    failureBlock(failure),
    `${subject(victim)} ${verdictText(finding)}`,
    list(culprits.map(subject), '1.'),
    list((race?.files ?? []).map(code)),
    ...leakBlocks(finding),
    ...furtherCulprits(cause).flatMap(({ finding: { victim }, sets }) => [
      `${code(nameText(victim))} ${furtherCulpritsText(sets.length)}:`,
      list(sets.map((set) => set.map(subject).join(' with '))),
    ]),
    reproduce ? `To reproduce (${reproductionHeading(finding)}):\n\n${block(reproduce.command, 'sh')}` : '',
    smallest?.command ? `The smallest reproduction so far:\n\n${block(smallest.command, 'sh')}` : '',
    bystanders.length > 0
      ? `${bystandersHeading(bystanders.length)}:\n\n${list(firstFew(bystanders, NAMES_SHOWN, subject))}`
      : '',
    others.length > 0
      ? `The same cause has ${counted(others.length, 'more victim')}:\n\n${list(firstFew(others, OTHER_VICTIMS_SHOWN, (other) => subject(other.victim)))}`
      : '',
    ...withOwnLeaks(cause).flatMap((other) => leakBlocks(other, `${code(nameText(other.victim))} ${OWN_LEAK}:`)),
    ...notes.map(prose),
  ];
}

export function renderMarkdown(report: Report): string {
  if (report.checks)
    return `${['## mtbisect verify\n', ...checkLines(report, code), ...report.notes.map((note) => `\n${prose(note)}`)].join('\n')}\n`;
  const { runner, context, cost, stopped } = report;
  const { causes, tallies, others } = outline(report.findings);
  const facts = [
    code(`${runner.name} ${runner.version}`),
    context && code(`Node ${context.node}`),
    context && code(`mtbisect ${context.mtbisect}`),
    context?.commit && `commit ${code(context.commit)}`,
    `${counted(cost.probes, 'run')} in ${duration(cost.seconds)}`,
  ];
  const blocks = [
    '## mtbisect',
    `${summaryText(report)}.${stopped ? ` The work ended early (${stopped === 'budget' ? 'budget' : 'interrupted'}).` : ''}`,
    ...report.notes.map(prose),
    ...causes.flatMap(section),
    ...tallies.flatMap(tallyBlocks),
    ...others.flatMap(section),
    facts.filter(Boolean).join(' · '),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
