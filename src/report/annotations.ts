import path from 'node:path';
import { cutShort, inertLines } from '../text/terminal.js';
import type { Finding, Place, Report } from './report.js';
import { nameText, placeText, verdictText } from './wording.js';

const LONGEST_MESSAGE = 2000;
/** GitHub shows this many errors of a step, and as many warnings, and drops the rest. */
const MOST_PER_LEVEL = 10;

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

function annotationsOf(finding: Finding, prefix: string): Annotation[] {
  const { verdict, victim, culprits, leaks, reproduce, known } = finding;
  const level = culprits.length > 0 && !known ? 'error' : 'warning';
  const story = [
    `${nameText(victim)} ${verdictText(finding)}`,
    ...culprits.map((culprit) => `  ${nameText(culprit)} (${placeText(culprit)})`),
  ];
  const leak = leaks.filter(({ proven }) => proven).map(({ state, before, after }) => `${state}: ${before} → ${after}`);
  const message = [...story, ...leak, ...(reproduce ? [reproduce.command] : [])].join('\n');
  const role = verdict === 'brittle' ? 'setter' : 'polluter';
  const subjectOf = (test: typeof victim | (typeof culprits)[number]): string => `${placeText(test)} ${nameText(test)}`;
  const cause = (culprits.length > 0 ? culprits.map(subjectOf).sort() : [subjectOf(victim)]).join('\n');
  return [victim, ...culprits].map((test) => {
    const title = `mtbisect: ${test === victim ? verdict : role}`;
    return {
      level,
      cause,
      subject: `${title} ${subjectOf(test)}`,
      text: annotation(level, test, title, message, prefix),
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
  const all = findings.flatMap((finding) => annotationsOf(finding, prefix));
  return ['error', 'warning']
    .flatMap((wanted) => withinLimit(all.filter(({ level }) => level === wanted)))
    .map(({ text }) => text)
    .join('');
}
