import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { marked, markOf, newMarkRange } from '../../../src/system/process-mark.js';

const { last: mark } = newMarkRange();

it('marks a process in a way that outlasts its environment', async () => {
  const start = { argv: ['env', '-i', '/bin/cat'], env: { PATH: process.env.PATH } };
  const [program = '', ...args] = marked(start, '/', mark).argv;
  const child = spawn(program, args);
  onTestFinished(() => void child.kill());
  child.stdin.write('up');
  await once(child.stdout, 'data');
  expect([markOf(child.pid ?? 0), markOf(process.pid) === mark]).toEqual([mark, false]);
});

it('passes on arguments and variables as they are', () => {
  const script = 'console.log(process.argv[1], process.env["odd-name"])';
  const { argv, env } = marked({ argv: [process.execPath, '-e', script, '$a b'], env: { 'odd-name': 'c' } }, '/', mark);
  expect(spawnSync(argv[0] ?? '', argv.slice(1), { env, encoding: 'utf8' }).stdout).toBe('$a b c\n');
});

it('leaves alone a program that is not there', () => {
  expect(marked({ argv: ['no-such-program'], env: {} }, '/', mark).argv).toEqual(['no-such-program']);
});
