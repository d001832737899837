import path from 'node:path';
import { cutShort, inertLines } from '../text/terminal.js';
import { outline, type Section, type Tally } from './outline.js';
import type { Culprit, Finding, Place, Report, Victim } from './report.js';
import {
  bystandersHeading,
  firstFew,
  furtherCulpritsText,
  LEAKS_LISTED,
  nameText,
  placeText,
  sourceOf,
  tallyText,
  verdictText,
} from './wording.js';

const LONGEST_MESSAGE = 2000;
/** GitHub shows this many errors of a step, and as many warnings, and drops the rest. */
const MOST_PER_LEVEL = 10;
const NAMES_SHOWN = 5;

interface Annotation {
  level: string;
  /** The same for all victims of the same culprits. */
  cause: string;
  /** The same for a culprit that several findings name. */
  subject: string;
  text: string;
}

/** GitHub decodes these, so nothing in a name can end a command or start another. */
function encoded(text: string, special: RegExp): string {
  return inertLines(text).replace(
    special,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
  );
}

function annotation(level: string, { file, line }: Place, title: string, message: string, prefix: string): string {
  const property = (text: string): string => encoded(text, /[%\r\n:,]/g);
  const place = `file=${property(path.posix.join(prefix, file))}${line === undefined ? '' : `,line=${line}`}`;
  return `::${level} ${place},title=${property(title)}::${encoded(cutShort(message, LONGEST_MESSAGE), /[%\r\n]/g)}\n`;
}

function listRow(who: Victim | Culprit): string {
  return `  ${nameText(who)} (${placeText(who)})`;
}

function tallyAnnotation(tally: Tally, prefix: string): Annotation {
  const { kind, findings, notes, failure } = tally;
  const message = [
    tallyText(tally),
    ...firstFew(findings, NAMES_SHOWN, ({ victim }) => listRow(victim)),
    ...(failure ? [failure] : []),
    ...notes,
  ];
  const [first] = findings;
  const text = annotation('warning', first.victim, `mtbisect: ${first.verdict}`, message.join('\n'), prefix);
  return { level: 'warning', cause: kind, subject: kind, text };
}

/** A command that many victims share is long, so that of the cause's first victim stands in for it. */
function commandLines(finding: Finding, [first]: Section): string[] {
  if (!finding.sharedWith || finding === first) return finding.reproduce ? [finding.reproduce.command] : [];
  return first.reproduce ? [`For ${nameText(first.victim)}, which has the same cause:`, first.reproduce.command] : [];
}

function annotationsOf(finding: Finding, section: Section, prefix: string): Annotation[] {
  const { verdict, victim, culprits, bystanders = [], otherCulprits = [], leaks, known } = finding;
  const level = culprits.length > 0 && !known ? 'error' : 'warning';
  const story = [`${nameText(victim)} ${verdictText(finding)}`, ...culprits.map(listRow)];
  const proven = leaks.filter((one) => one.proven);
  const leak = firstFew(proven, LEAKS_LISTED, ({ state, before, after }) => `${state}: ${before} → ${after}`);
  const company = [
    ...(bystanders.length > 0
      ? [bystandersHeading(bystanders.length), ...firstFew(bystanders, NAMES_SHOWN, listRow)]
      : []),
    ...(otherCulprits.length > 0 ? [`It ${furtherCulpritsText(otherCulprits.length)}`] : []),
    ...otherCulprits.map((set) => `  ${set.map((culprit) => listRow(culprit).trimStart()).join(' with ')}`),
  ];
  const message = [...story, ...leak, ...commandLines(finding, section), ...company].join('\n');
  const role = verdict === 'brittle' ? 'setter' : 'polluter';
  const subjectOf = (test: typeof victim | (typeof culprits)[number]): string => `${placeText(test)} ${nameText(test)}`;
  const cause = subjectOf(section[0].victim);
  return [victim, ...culprits, ...otherCulprits.flat()].map((test) => {
    const title = `mtbisect: ${test === victim ? verdict : role}`;
    return {
      level,
      cause,
      subject: `${title} ${subjectOf(test)}`,
      text: annotation(level, sourceOf(test), title, message, prefix),
    };
  });
}

/** One for each cause, then a second for each, and so on. */
function withinLimit(annotations: Annotation[]): Annotation[] {
  const counts = new Map<string, number>();
  const subjects = new Set<string>();
  return annotations
    .filter(({ subject }) => !subjects.has(subject) && subjects.add(subject))
    .map((each) => {
      const round = counts.get(each.cause) ?? 0;
      counts.set(each.cause, round + 1);
      return { ...each, round };
    })
    .sort((left, right) => left.round - right.round)
    .slice(0, MOST_PER_LEVEL);
}

/** GitHub Actions workflow commands. `prefix` leads from the top of the repository to where the paths start. */
export function renderAnnotations({ findings }: Report, prefix: string): string {
  const { causes, tallies, others } = outline(findings);
  const ofSection = (section: Section): Annotation[] =>
    section.flatMap((finding) => annotationsOf(finding, section, prefix));
  const all = [
    ...causes.flatMap(ofSection),
    ...tallies.map((tally) => tallyAnnotation(tally, prefix)),
    ...others.flatMap(ofSection),
  ];
  return ['error', 'warning']
    .flatMap((wanted) => withinLimit(all.filter(({ level }) => level === wanted)))
    .map(({ text }) => text)
    .join('');
}
