import picocolors from 'picocolors';
import { isOrderDependent } from '../model/finding.js';
import { runners } from '../runners/registry.js';
import { excerptOf } from '../text/failure-excerpt.js';
import { counted, cutShort, defused, duration, inert, inertLines } from '../text/terminal.js';
import { closesGate } from './baseline.js';
import { checkLines } from './checks.js';
import { MENTION_OF_FIX, mayBeFixed, patchHeading, unmendedIn } from './fixes.js';
import { furtherCulprits, outline, type Section, type Tally, withOwnLeaks } from './outline.js';
import type { Culprit, Finding, Place, Report, Victim } from './report.js';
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

type Colors = ReturnType<typeof picocolors.createColors>;

const PLACE_COLUMN = 48;
const FAILURE_LINES = 6;
const OTHER_VICTIMS_SHOWN = 10;
const NAMES_SHOWN = 3;
const PLACES_SHOWN = 30;
const LONGEST_NAME = 80;

function row(text: string, place: Place | undefined, paint: (text: string) => string, { dim }: Colors): string {
  const safe = inert(text);
  if (!place?.file) return paint(safe);
  return `${paint(safe)}${' '.repeat(Math.max(2, PLACE_COLUMN + 1 - safe.length))}${dim(inert(placeText(place)))}`;
}

function checklist(report: Report, { green, yellow }: Colors): string[] {
  const { findings, cost, suite, stopped, hunt } = report;
  const done = (text: string): string => `${green('✔')} ${text}`;
  const open = (text: string): string => `${yellow('✖')} ${text}`;
  const effort = `in ${counted(cost.probes, 'run')} (${duration(cost.seconds)})`;
  // A hunt that was cut short has not shown the suite to be clean.
  const huntDone =
    stopped || (hunt && hunt.orders < hunt.planned) ? (text: string): string => `${yellow('⚠')} ${text}` : done;
  const wasReproduced = suite?.failed || findings.some(isOrderDependent);
  const lines = [(hunt?.suite || hunt?.tests ? huntDone : wasReproduced ? done : open)(summaryText(report))];
  const [only] = findings.length === 1 ? findings : [];
  if (hunt) {
    const dependent = findings.filter(isOrderDependent);
    const known = dependent.filter((finding) => finding.known).length;
    const found = `Found ${counted(dependent.length, 'order-dependent test')}${known ? `, ${known} of them in the baseline,` : ''} ${effort}`;
    lines.push((findings.some(closesGate) ? open : huntDone)(found));
  } else if (only?.verdict === 'polluted' && !only.sharedWith) {
    const suspects = counted(only.suspects ?? 0, 'suspect');
    const passes = only.evidence.alone.failed ? 'It mostly passes alone' : 'It passes alone';
    lines.push(done(only.failureAlone ? 'Alone it fails in another way' : passes));
    lines.push(done(`Narrowed ${suspects} to ${only.culprits.length} ${effort}`));
  } else if (suite?.failed || findings.some(({ evidence }) => evidence.alone.failed > 0)) {
    const dependent = findings.filter(isOrderDependent).length;
    lines.push(
      dependent > 0
        ? done(`Traced ${findings.length === 1 ? 'it' : `${dependent} of them`} to the order ${effort}`)
        : open(`Established no order dependency ${effort}`),
    );
  }
  if (stopped) lines.push(open(stopped === 'budget' ? 'The time budget ran out' : 'Interrupted'));
  return lines;
}

function leakLines(finding: Finding, colors: Colors, heading = leakHeading(finding)): string[] {
  const { leaks, reliedOnBy = [] } = finding;
  const places = otherWritersOf(finding);
  if (!leaks[0]) return [];
  const list = <Item>(title: string, items: Item[], show: (item: Item) => string): string[] =>
    items.length > 0 ? [title, ...indentedFew(items, PLACES_SHOWN, show)] : [];
  return [
    heading,
    ...indentedFew(leaks, LEAKS_LISTED, ({ state, before, after, writtenAt }) =>
      row(`  ${state}: ${before} → ${after}`, writtenAt, colors.cyan, colors),
    ),
    ...(leaks[0].proven ? [proofText(finding), ...hintsOf(finding)].map((text) => `  ${inert(text)}`) : []),
    ...list(otherWritersHeading(places.length), places, (place) => `  ${inert(placeText(place))}`),
    ...list(relyingHeading(reliedOnBy.length), reliedOnBy, (test) => row(`  ${nameText(test)}`, test, String, colors)),
  ];
}

function culpritRow(culprit: Culprit, indent: string, paint: (text: string) => string, colors: Colors): string {
  return row(`${indent}${nameText(culprit)}`, culprit.kind === 'load' ? undefined : culprit, paint, colors);
}

function indentedFew<Item>(items: Item[], most: number, show: (item: Item) => string): string[] {
  return firstFew(items, most, show).map((line, at) => (at < most ? line : `  ${line}`));
}

function companyLines(cause: Section, colors: Colors): string[] {
  const [first, ...others] = cause;
  const { bystanders = [] } = first;
  const listRow = (who: Victim | Culprit): string => row(`  ${nameText(who)}`, who, String, colors);
  const lines = furtherCulprits(cause).flatMap(({ finding, sets }) => [
    `${finding === first ? 'It' : inert(nameText(finding.victim))} ${furtherCulpritsText(sets.length)}`,
    ...sets.flatMap((set) =>
      set.map((culprit, at) => culpritRow(culprit, at ? '    with ' : '  ', colors.yellow, colors)),
    ),
  ]);
  if (bystanders.length > 0)
    lines.push(bystandersHeading(bystanders.length), ...indentedFew(bystanders, NAMES_SHOWN, listRow));
  if (others.length > 0) {
    lines.push(
      `The same cause has ${counted(others.length, 'more victim')}`,
      ...indentedFew(others, OTHER_VICTIMS_SHOWN, ({ victim }) => listRow(victim)),
    );
  }
  for (const other of withOwnLeaks(cause))
    lines.push(...leakLines(other, colors, `${inert(nameText(other.victim))} ${OWN_LEAK}`));
  return lines;
}

function failureLines(failure: string, { red }: Colors): string[] {
  const lines = inertLines(failure)
    .split('\n')
    .filter((line) => line.trim());
  return excerptOf(lines, FAILURE_LINES).map((line) => red(`  ${line}`));
}

function sectionLines(section: Section, colors: Colors): string[] {
  const [finding] = section;
  const { victim, failure, failedAt, culprits, race, reproduce, notes } = finding;
  return [
    row(`${nameText(victim)}${finding.known ? ' (in the baseline)' : ''}`, victim, colors.bold, colors),
    ...failureLines(failure, colors),
    ...(failedAt ? [colors.dim(`  line ${failedAt.line}: ${inert(failedAt.source.replace(/\s*\n\s*/g, ' '))}`)] : []),
    verdictText(finding),
    ...culprits.map((culprit) => culpritRow(culprit, '  ', colors.yellow, colors)),
    ...(race?.files ?? []).map((file) => `  ${inert(file)}`),
    ...leakLines(finding, colors),
    ...companyLines(section, colors),
    ...[...notes, ...(reproduce?.variables ? [variablesText(reproduce.variables)] : [])].map((note) =>
      colors.dim(inert(note)),
    ),
    ...unmendedLines(section, colors),
  ];
}

function unmendedLines(section: Section, { dim }: Colors): string[] {
  const { heading, tried = [] } = unmendedIn(section) ?? {};
  return heading
    ? [inert(heading), ...tried.flatMap(({ change, outcome }) => [`  ${inert(change)}`, dim(`    ${inert(outcome)}`)])]
    : [];
}

function patchLines(report: Report, { bold, red, green, cyan, dim }: Colors, applying: string | undefined): string[] {
  const { patch } = report;
  if (!patch) return [];
  const paintOf = (line: string): ((text: string) => string) =>
    /^(?:--- "?a|\+\+\+ "?b)\//.test(line) ? bold : ({ '+': green, '-': red, '@': cyan }[line.charAt(0)] ?? String);
  return [
    bold(`${patchHeading(report)}:`),
    ...inertLines(patch.diff)
      .trimEnd()
      .split('\n')
      .map((line) => paintOf(line)(line)),
    dim(patch.evidence),
    ...(applying ? [bold('To apply it:'), inertLines(applying)] : []),
  ];
}

function tallyLines(tally: Tally, colors: Colors): string[] {
  const { bold, dim } = colors;
  const names = firstFew(tally.findings, NAMES_SHOWN, ({ victim }) => inert(cutShort(nameText(victim), LONGEST_NAME)));
  return [
    `${bold(tallyText(tally))}: ${names.join('; ')}`,
    ...failureLines(tally.failure ?? '', colors),
    ...tally.notes.map((note) => dim(inert(note))),
  ];
}

function commandLines(finding: Finding, { bold }: Colors): string[] {
  const { reproduce, smallest } = finding;
  if (reproduce) return [bold(`Reproduction (${reproductionHeading(finding)}):`), inertLines(reproduce.command)];
  return smallest?.command ? [bold('Smallest reproduction so far:'), inertLines(smallest.command)] : [];
}

/** Scripts read the line after the heading, which for some runners is the runner's own. */
function finalLines(finding: Finding, command: string, { runner }: Report, { bold }: Colors): string[] {
  const runs = reproductionHeading(finding);
  const exact = runners.find(({ name }) => name === runner.name)?.finalHeading;
  return [
    ...(exact ? [`The command below ${runs}.`, exact] : [`Final reproduction (${runs}):`]).map(bold),
    inertLines(command),
  ];
}

function findingBlocks(report: Report, colors: Colors): string[][] {
  const { causes, tallies, others } = outline(report.findings);
  const shown = [...causes, ...others].map(([finding]) => finding);
  const final = [...shown, ...tallies.flatMap(({ findings }) => findings)].find(({ reproduce }) => reproduce);
  const blocksOf = (section: Section): string[][] => [
    sectionLines(section, colors),
    // The final reproduction is near enough to the last section.
    section[0] === final && final === shown.at(-1) ? [] : commandLines(section[0], colors),
  ];
  const blocks = [
    ...causes.flatMap(blocksOf),
    ...tallies.map((tally) => tallyLines(tally, colors)),
    ...others.flatMap(blocksOf),
    mayBeFixed(report) ? [colors.dim(MENTION_OF_FIX)] : [],
  ];
  if (!final?.reproduce) return blocks;
  const isEvident = final === shown.at(-1) && (others.length > 0 || tallies.length === 0);
  const subject = isEvident ? [] : [`For ${inert(nameText(final.victim))}`];
  return [...blocks, [...subject, ...finalLines(final, final.reproduce.command, report, colors)]];
}

function reportLines(report: Report, colors: Colors, applying: string | undefined): string[] {
  if (report.checks) return [...checkLines(report, inert), ...report.notes.map((note) => `\n${inert(note)}`)];
  const blocks = [
    checklist(report, colors),
    [...report.notes, ...(report.resume ? [`To resume: ${report.resume}`] : [])].map(inert),
    ...findingBlocks(report, colors),
    patchLines(report, colors, applying),
  ];
  return blocks.filter((block) => block.length > 0).flatMap((block, at) => (at > 0 ? ['', ...block] : block));
}

/** `applying` is the command that applies the report's patch. */
export function renderTerminal(report: Report, useColor: boolean, applying?: string): string {
  // Two texts that are harmless apart may form a CI command where they meet.
  return defused(`${reportLines(report, picocolors.createColors(useColor), applying).join('\n')}\n`);
}
