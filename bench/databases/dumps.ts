// What a database holds, by the word of its server's own dump program.
import { execa } from 'execa';
import { PASSWORD, type TestServer, USER } from '../../test/support/servers.js';

const NOT_CONTENT = /^(--|\\(un)?restrict|SELECT pg_catalog\.setval|(SELECT|DO) SETVAL|$)/;
const GENERATED = /\d{4}-\d\d-\d\d[ T][\d:.]+|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/g;

/** Its lines, sorted, and without counters. */
export async function dump(server: TestServer, database: string): Promise<string[]> {
  const url = server.url(database);
  const login = ['--no-defaults', '-h127.0.0.1', `-P${server.port}`, `-u${USER}`, `-p${PASSWORD}`];
  const { stdout } = await (url.startsWith('postgres')
    ? execa('pg_dump', ['--inserts', url])
    : execa('mariadb-dump', [...login, '--skip-extended-insert', '--hex-blob', '--routines', '--events', database]));
  const lines = stdout.replace(/ AUTO_INCREMENT=\d+/g, '').split('\n');
  return lines.filter((line) => !NOT_CONTENT.test(line)).sort();
}

/** Two runs differ in the times and ids that they make up. Those of `rows`, the user's own, must stay. */
export function withoutGenerated(lines: string[], rows: string): string[] {
  const isGiven = (value: string): boolean => rows.includes(value.slice(0, 10));
  return lines.map((line) => line.replace(GENERATED, (value) => (isGiven(value) ? value : '?'))).sort();
}

/** A few of the lines that only one side has. */
export function difference(expected: string[], found: string[]): string {
  const only = (sign: string, lines: string[], others: string[]): string[] =>
    lines
      .filter((line) => !others.includes(line))
      .slice(0, 4)
      .map((line) => `\n    ${sign} ${line.slice(0, 160)}`);
  return [...only('-', expected, found), ...only('+', found, expected)].join('');
}
