import { CI_MARK, HIDDEN } from './controls.js';

export type Environment = Record<string, string>;

/** A program to start in the job's root. `env` adds to the user's environment. */
export interface Command {
  argv: string[];
  env: Environment;
}

export type ShellKind = 'posix' | 'powershell';

const USER_SHELL: ShellKind = process.platform === 'win32' && !process.env.SHELL ? 'powershell' : 'posix';

const BARE = /^(?!::)[\w./:,+-][\w./:,+=@%-]*$/;

/** What may not stand in a printed line as it is: it would drive a terminal or a CI service, or mislead the reader. */
const UNPRINTABLE = `${HIDDEN.source}|${CI_MARK.source}`;
const SPECIAL_IN_POWERSHELL = new RegExp(UNPRINTABLE, 'gu');
const SPECIAL_IN_POSIX = new RegExp(
  [
    // `$(…)` drops final newlines, so they are spelled with the next character. Without one, they stay.
    String.raw`(?<spelled>\n+[^\n]|(?!\n)(?:${UNPRINTABLE}))|\n+`,
    // fish reads a backslash inside quotes as an escape if a backslash or a quote follows, so such a one goes outside.
    String.raw`(?<escaped>'|\\(?=[\\']|${HIDDEN.source}|$))`,
  ].join('|'),
  'gu',
);

function posixString(word: string): string {
  const octal = (text: string): string =>
    [...Buffer.from(text)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  const inner = word.replace(SPECIAL_IN_POSIX, (special, spelled?: string, escaped?: string) => {
    if (spelled) return `'"$(printf '${octal(spelled)}')"'`;
    return escaped ? `'\\${escaped}'` : special;
  });
  return `'${inner}'`;
}

function powerShellString(word: string): string {
  const literal = `'${word.replace(/['‘’‚‛]/g, '$&$&')}'`;
  const sum = literal.replace(SPECIAL_IN_POWERSHELL, (special) =>
    special.replace(/[\s\S]/g, (unit) => `' + [char]${unit.charCodeAt(0)} + '`),
  );
  return sum === literal ? literal : `(${sum})`;
}

/** One word that the shell passes on unchanged. */
export function quote(word: string, shell: ShellKind = USER_SHELL): string {
  if (shell === 'powershell') return /^[A-Za-z_][\w./-]*$/.test(word) ? word : powerShellString(word);
  return BARE.test(word) ? word : posixString(word);
}

export function commandLine({ argv, env }: Command, shell: ShellKind = USER_SHELL): string {
  const assignments = Object.entries(env).map(([name, value]) =>
    shell === 'posix' ? `${name}=${quote(value, shell)}` : `$env:${name}=${powerShellString(value)};`,
  );
  const words = argv.map((word) => quote(word, shell));
  // To PowerShell, a line that starts with a quoted word is a string.
  const call = shell === 'powershell' && /^['(]/.test(words[0] ?? '') ? ['&'] : [];
  return [...assignments, ...call, ...words].join(' ');
}

/** A line that runs this one in another folder, and leaves the user where they were. */
export function inFolder(folder: string, line: string, shell: ShellKind = USER_SHELL): string {
  if (shell === 'posix') return `(cd ${quote(folder, shell)} && ${line})`;
  return `Push-Location -LiteralPath ${powerShellString(folder)}; try { ${line} } finally { Pop-Location }`;
}

/** The words that run a line in the user's kind of shell. */
export function throughShell(line: string, shell: ShellKind = USER_SHELL): string[] {
  if (shell === 'posix') return ['sh', '-c', line];
  // Encoded, the line is not parsed a second time. PowerShell's own status would be that of its last statement.
  const script = Buffer.from(`${line}\nexit $LASTEXITCODE`, 'utf16le').toString('base64');
  return ['powershell', '-NoProfile', '-EncodedCommand', script];
}
