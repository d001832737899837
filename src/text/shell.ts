export type Environment = Record<string, string>;

/** A program to start in the job's root. `env` adds to the user's environment. */
export interface Command {
  argv: string[];
  env: Environment;
}

export type ShellKind = 'posix' | 'powershell';

const USER_SHELL: ShellKind = process.platform === 'win32' && !process.env.SHELL ? 'powershell' : 'posix';

const BARE = /^[\w./:,+-][\w./:,+=@%-]*$/;

const singleQuoted = (word: string): string => `'${word.replace(/['‘’‚‛]/g, '$&$&')}'`;

/** One word that the shell passes on unchanged. */
export function quote(word: string, shell: ShellKind = USER_SHELL): string {
  if (shell === 'powershell') return /^[A-Za-z_][\w./-]*$/.test(word) ? word : singleQuoted(word);
  if (BARE.test(word)) return word;
  // A control character pasted raw would drive the terminal. `$(…)` drops a final newline, so that one stays.
  const spell = (control: string): string => {
    const octal = [...Buffer.from(control)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
    return control === '\n' ? control : `'"$(printf '${octal}')"'`;
  };
  // fish reads a backslash inside quotes as an escape if a backslash or a quote follows, so such a one goes outside.
  return `'${word.replace(/'|\\(?=[\\'\p{Cc}]|$)/gu, (special) => `'\\${special}'`).replace(/\p{Cc}/gu, spell)}'`;
}

export function commandLine({ argv, env }: Command, shell: ShellKind = USER_SHELL): string {
  const assignments = Object.entries(env).map(([name, value]) =>
    shell === 'posix' ? `${name}=${quote(value, shell)}` : `$env:${name}=${singleQuoted(value)};`,
  );
  const words = argv.map((word) => quote(word, shell));
  // To PowerShell, a line that starts with a quoted word is a string.
  const call = shell === 'powershell' && words[0]?.startsWith("'") ? ['&'] : [];
  return [...assignments, ...call, ...words].join(' ');
}

/** A line that runs this one in another folder, and leaves the user where they were. */
export function inFolder(folder: string, line: string, shell: ShellKind = USER_SHELL): string {
  if (shell === 'posix') return `(cd ${quote(folder, shell)} && ${line})`;
  return `Push-Location -LiteralPath ${singleQuoted(folder)}; try { ${line} } finally { Pop-Location }`;
}

/** The words that run a line in the user's kind of shell. */
export function throughShell(line: string, shell: ShellKind = USER_SHELL): string[] {
  if (shell === 'posix') return ['sh', '-c', line];
  // Encoded, the line is not parsed a second time. PowerShell's own status would be that of its last statement.
  const script = Buffer.from(`${line}\nexit $LASTEXITCODE`, 'utf16le').toString('base64');
  return ['powershell', '-NoProfile', '-EncodedCommand', script];
}
