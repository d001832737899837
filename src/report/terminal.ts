import picocolors from 'picocolors';
import { isOrderDependent } from '../model/finding.js';
import { runners } from '../runners/registry.js';
import { counted, duration, inert, inertLines } from '../text/terminal.js';
import { closesGate } from './baseline.js';
import type { Finding, Place, Report } from './report.js';
import {
  byCause,
  leakHeading,
  nameText,
  placeText,
  proofText,
  reproductionHeading,
  summaryText,
  verdictText,
} from './wording.js';

type Colors = ReturnType<typeof picocolors.createColors>;

const PLACE_COLUMN = 48;
const FAILURE_LINES = 6;
const FELLOW_VICTIMS_SHOWN = 10;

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
  const lines = [(hunt?.suite ? huntDone : wasReproduced ? done : open)(summaryText(report))];
  const [only] = findings.length === 1 ? findings : [];
  if (hunt) {
    const dependent = findings.filter(isOrderDependent);
    const known = dependent.filter((finding) => finding.known).length;
    const found = `Found ${counted(dependent.length, 'order-dependent test')}${known ? `, ${known} of them in the baseline,` : ''} ${effort}`;
    lines.push((findings.some(closesGate) ? open : huntDone)(found));
  } else if (only?.verdict === 'polluted') {
    const suspects = counted(only.suspects ?? 0, 'suspect');
    lines.push(
      done(
        only.failureAlone
          ? 'Alone it fails in another way'
          : only.evidence.alone.failed
            ? 'It mostly passes alone'
            : 'It passes alone',
      ),
      done(`Narrowed ${suspects} to ${only.culprits.length} ${effort}`),
    );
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

function leakLines(finding: Finding, colors: Colors): string[] {
  const [first] = finding.leaks;
  if (!first) return [];
  return [
    leakHeading(finding),
    ...finding.leaks.map(({ state, before, after, writtenAt }) =>
      row(`  ${state}: ${before} → ${after}`, writtenAt, colors.cyan, colors),
    ),
    ...(first.proven ? [`  ${proofText(finding)}`, ...(first.hint ? [`  ${first.hint}`] : [])] : []),
  ];
}

function section(
  [finding, ...fellows]: [Finding, ...Finding[]],
  heading: (runs: string) => string[],
  colors: Colors,
): string[] {
  const { victim, failure, culprits, race, notes, reproduce, smallest } = finding;
  const lines = [
    row(`${nameText(victim)}${finding.known ? ' (in the baseline)' : ''}`, victim, colors.bold, colors),
    ...(failure
      ? inertLines(failure)
          .split('\n')
          .filter((line) => line.trim())
          .slice(0, FAILURE_LINES)
      : []
    ).map((line) => colors.red(`  ${line}`)),
    verdictText(finding),
    ...culprits.map((culprit) =>
      row(`  ${nameText(culprit)}`, culprit.kind === 'load' ? undefined : culprit, colors.yellow, colors),
    ),
    ...(race?.files ?? []).map((file) => `  ${inert(file)}`),
    ...leakLines(finding, colors),
  ];
  if (fellows.length > 0) {
    lines.push(`The same cause has ${counted(fellows.length, 'more victim')}`);
    for (const fellow of fellows.slice(0, FELLOW_VICTIMS_SHOWN))
      lines.push(row(`  ${nameText(fellow.victim)}`, fellow.victim, String, colors));
    if (fellows.length > FELLOW_VICTIMS_SHOWN) lines.push('  … and more, which --json lists');
  }
  lines.push(...notes.map((note) => colors.dim(inert(note))));
  if (reproduce) {
    lines.push('', ...heading(reproductionHeading(finding)).map(colors.bold), reproduce.command);
  } else if (smallest?.command) lines.push('', colors.bold('Smallest reproduction so far:'), smallest.command);
  return lines;
}

function commandHeading(runs: string, isLast: boolean, { runner }: Report): string[] {
  if (!isLast) return [`Reproduction (${runs}):`];
  const exact = runners.find(({ name }) => name === runner.name)?.finalHeading;
  return exact ? [`The command below ${runs}.`, exact] : [`Final reproduction (${runs}):`];
}

export function renderTerminal(report: Report, useColor: boolean): string {
  const colors = picocolors.createColors(useColor);
  const groups = byCause(report.findings);
  const blocks = [
    checklist(report, colors),
    report.notes.map(inert),
    ...groups.map((group, at) =>
      section(group, (runs) => commandHeading(runs, at === groups.length - 1, report), colors),
    ),
  ];
  return `${blocks
    .filter((block) => block.length > 0)
    .map((block) => block.join('\n'))
    .join('\n\n')}\n`;
}
