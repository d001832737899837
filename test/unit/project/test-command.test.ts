import { describe, expect, it } from 'vitest';
import { commandsWithin } from '../../../src/project/script-steps.js';
import { parseTestCommand } from '../../../src/project/test-command.js';
import { temporaryFolder, writeFiles } from '../../support/project.js';

const manifest = (scripts: Record<string, string>) => ({ 'package.json': JSON.stringify({ scripts }) });

function projectWith(files: Record<string, string>) {
  const root = temporaryFolder();
  writeFiles(root, files);
  return root;
}

describe('a test command', () => {
  it.each<[string, string[], Record<string, string>]>([
    ["cross-env TZ=UTC jest --config 'a b.js'", ['jest', '--config', 'a b.js'], { TZ: 'UTC' }],
    ['npm test -- --ci', ['vitest', 'run', '--ci'], { A: '1' }],
    ['pnpm test', ['vitest', 'run'], { A: '1' }],
    ['yarn unit', ['vitest', 'run'], { A: '1' }],
    ['npm run built', ['npm', 'run', 'built', '--'], {}],
    ['npm test -w api', ['npm', 'test', '-w', 'api', '--'], {}],
    ['bun test', ['bun', 'test'], {}],
    ['jest $FLAGS', ['sh', '-c', 'jest $FLAGS "$@"', 'sh'], {}],
  ])('reads %s', (text, argv, env) => {
    const root = temporaryFolder();
    writeFiles(root, manifest({ test: 'npm run unit', unit: 'A=1 vitest run', built: 'tsc && mocha' }));
    expect(parseTestCommand(text, { root, hasFiles: false })).toMatchObject({ argv, env });
  });

  it('has its patterns expanded, unless the user names the files', () => {
    const root = projectWith({ 'test/b.js': '', 'test/a.js': '' });
    expect(parseTestCommand('mocha test/*.js', { root, hasFiles: false }).argv).toEqual([
      'mocha',
      'test/a.js',
      'test/b.js',
    ]);
    expect(parseTestCommand('mocha test/*.js', { root, hasFiles: true }).argv).toEqual(['mocha']);
  });

  it('is left to the package manager where a script comes first, unless it would shut the agent out', () => {
    const scripts = { pretest: 'tsc', test: 'mocha', preunit: 'tsc', unit: 'NODE_OPTIONS=-x mocha' };
    const context = { root: projectWith(manifest(scripts)), hasFiles: false };
    expect(parseTestCommand('npm test', context).argv).toEqual(['npm', 'test', '--']);
    expect(parseTestCommand('npm run unit', context).argv).toEqual(['mocha']);
  });

  it('shows the commands of a chain of scripts', () => {
    const root = projectWith(manifest({ test: 'npm run lint && npx jest -i', lint: 'eslint .' }));
    expect(commandsWithin(parseTestCommand('npm test', { root, hasFiles: false }), root)).toEqual([
      ['eslint', '.'],
      ['jest', '-i'],
    ]);
  });

  it.each(['if true; then npm run unit; fi', 'cat list | npm run unit', '(false || run-s unit) > out'])(
    'shows the runner inside %s',
    (text) => {
      const root = projectWith(manifest({ unit: 'mocha -g "a; b"' }));
      const commands = commandsWithin(parseTestCommand(text, { root, hasFiles: false }), root);
      expect(commands).toContainEqual(['mocha', '-g', 'a; b']);
    },
  );

  it('is refused if it names no program', () => {
    expect(() => parseTestCommand('A=1', { root: temporaryFolder(), hasFiles: false })).toThrow('names no program');
  });
});
