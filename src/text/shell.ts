export type Environment = Record<string, string>;

/** A program to start in the job's root. `env` adds to the user's environment. */
export interface Command {
  argv: string[];
  env: Environment;
}

export type ShellKind = 'posix' | 'powershell';

const USER_SHELL: ShellKind = process.platform === 'win32' && !process.env.SHELL ? 'powershell' : 'posix';

const BARE = /^[\w./:,+-][\w./:,+=@%-]*$/;

/** One word that the shell passes on unchanged. */
export function quote(word: string, shell: ShellKind = USER_SHELL): string {
  if (shell === 'powershell') return /^\w[\w./-]*$/.test(word) ? word : `'${word.replace(/['‘’‚‛]/g, '$&$&')}'`;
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
    shell === 'posix' ? `${name}=${quote(value, shell)}` : `$env:${name}='${value.replaceAll("'", "''")}';`,
  );
  return [...assignments, ...argv.map((word) => quote(word, shell))].join(' ');
}

/** The words that run a line in the user's kind of shell. */
export function throughShell(line: string): string[] {
  return USER_SHELL === 'posix' ? ['sh', '-c', line] : ['powershell', '-NoProfile', '-Command', line];
}
