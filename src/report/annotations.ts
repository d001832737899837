import path from 'node:path';
import { cutShort, inertLines } from '../text/terminal.js';
import type { Finding, Place, Report } from './report.js';
import { nameText, placeText, verdictText } from './wording.js';

const LONGEST_MESSAGE = 2000;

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

function annotationsOf(finding: Finding, prefix: string): string[] {
  const { verdict, victim, culprits, leaks, reproduce, known } = finding;
  const level = culprits.length > 0 && !known ? 'error' : 'warning';
  const story = [
    `${nameText(victim)} ${verdictText(finding)}`,
    ...culprits.map((culprit) => `  ${nameText(culprit)} (${placeText(culprit)})`),
  ];
  const leak = leaks.filter(({ proven }) => proven).map(({ state, before, after }) => `${state}: ${before} → ${after}`);
  const message = [...story, ...leak, ...(reproduce ? [reproduce.command] : [])].join('\n');
  const role = verdict === 'brittle' ? 'setter' : 'polluter';
  return [
    annotation(level, victim, `mtbisect: ${verdict}`, message, prefix),
    ...culprits.map((culprit) => annotation(level, culprit, `mtbisect: ${role}`, message, prefix)),
  ];
}

/** GitHub Actions workflow commands. `prefix` leads from the top of the repository to where the paths start. */
export function renderAnnotations({ findings }: Report, prefix: string): string {
  return findings.flatMap((finding) => annotationsOf(finding, prefix)).join('');
}
