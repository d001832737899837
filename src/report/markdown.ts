import { counted, duration, inert, inertLines } from '../text/terminal.js';
import { checkLines } from './checks.js';
import { furtherCulprits, outline, type Section, type Tally } from './outline.js';
import type { Culprit, Report, Victim } from './report.js';
import {
  bystandersHeading,
  firstFew,
  furtherCulpritsText,
  leakHeading,
  nameText,
  placeText,
  proofText,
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
  failure && block(failure.split('\n').slice(0, FAILURE_LINES).join('\n'), 'text');

function tallyBlocks(tally: Tally): string[] {
  const names = firstFew(tally.findings, NAMES_SHOWN, ({ victim }) => subject(victim));
  return [`### ${tallyText(tally)}`, names.join('; '), failureBlock(tally.failure), ...tally.notes.map(prose)];
}

function section(cause: Section): string[] {
  const [finding, ...others] = cause;
  const { bystanders = [] } = finding;
  const { verdict, victim, failure, culprits, race, leaks, reproduce, smallest, notes, known } = finding;
  const list = (items: string[], bullet = '-'): string => items.map((item) => `${bullet} ${item}`).join('\n');
  const leakItems = leaks.map(
    ({ state, before, after, writtenAt }) =>
      `${code(state)}: ${code(before)} → ${code(after)}${writtenAt ? `, written at ${code(placeText(writtenAt))}` : ''}`,
  );
  const [first] = leaks;
  return [
    `### ${verdict}${known ? ' (in the baseline)' : ''}: ${code(nameText(victim))}`,
    failureBlock(failure),
    `${subject(victim)} ${verdictText(finding)}`,
    list(culprits.map(subject), '1.'),
    list((race?.files ?? []).map(code)),
    first ? `${leakHeading(finding)}\n\n${list(leakItems)}` : '',
    first?.proven ? prose(`${proofText(finding)} ${first.hint ?? ''}`) : '',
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
