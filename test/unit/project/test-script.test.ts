import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { runnerCalls } from '../../../src/project/test-script.js';
import { commandLine } from '../../../src/text/shell.js';
import { temporaryFolder, writeFiles } from '../../support/project.js';

function callsOf(scripts: Record<string, string>, files: Record<string, string> = {}, platform?: NodeJS.Platform) {
  const root = temporaryFolder();
  writeFiles(root, { 'package.json': JSON.stringify({ scripts, config: { size: 9 } }), ...files });
  return { root, calls: runnerCalls({ root, hasFiles: false, platform }) };
}

const linesOf = (...args: Parameters<typeof callsOf>) =>
  callsOf(...args).calls.map(({ command }) => commandLine(command));

describe("the runner's call in a test script", () => {
  it.each<[Record<string, string>, string[]]>([
    [{ test: 'eslint . && mocha -r x && tsd' }, ['mocha -r x']],
    [{ test: 'npm run a -- -b && yarn c', a: 'mocha', c: 'A=1 jest -i' }, ['mocha -b', 'A=1 jest -i']],
    [{ test: 'c8 --100 -r html node --test' }, ['node --test']],
    [{ test: 'nyc --reporter text npm run -s a && nyc report', a: 'mocha' }, ['mocha']],
    [{ test: 'nyc -i ts mocha' }, ['nyc -i ts --silent --no-check-coverage --no-instrument mocha']],
    [{ test: 'run-s lint test:*', lint: 'x', 'test:a': 'mocha a', 'test:a:b': 'mocha b' }, ['mocha a']],
    [{ test: 'concurrently "npm:test:*"', 'test:a': 'mocha a' }, ['mocha a']],
    [{ test: 'node --run a', a: 'vitest run' }, ['vitest run']],
    [{ test: 'export TZ=UTC; jest 2>&1 | tee out || exit 1' }, ['TZ=UTC jest']],
    [{ test: 'mocha -g "a && b" && c8 mocha -g "a && b"' }, ["mocha -g 'a && b'"]],
    [{ test: 'mocha -t $npm_package_config_size $(echo a b)' }, ['mocha -t 9 a b']],
    [{ test: '"$npm_node_execpath" node_modules/.bin/mocha' }, ['node node_modules/.bin/mocha']],
    [{ test: 'rimraf mocha.js && tsc -p jest && jasmine' }, ['jasmine']],
    [{ test: 'echo none && exit 1', 'test:watch': 'jest --watch', 'test:unit': 'jest -c x' }, ['jest -c x']],
    [{ 'test-and-publish': 'npm publish && mocha' }, []],
    [{ test: 'npm test' }, []],
  ])('is found in %j', (scripts, lines) => expect(linesOf(scripts)).toEqual(lines));

  it('is found through make, which runs nothing', () => {
    const Makefile = 'R = ./setup.js\ncheck: lib\n\t@mocha -r $(R) \\\n\t  a.js\nlib:\n\tmkdir lib\n';
    const { root, calls } = callsOf({ test: 'make check' }, { Makefile });
    expect(calls).toMatchObject([
      { command: { argv: ['mocha', '-r', './setup.js', 'a.js'] }, preparations: [{ line: 'mkdir lib' }] },
    ]);
    expect(fs.existsSync(path.join(root, 'lib'))).toBe(false);
  });

  it('comes after the builds, but not the checks', () => {
    const scripts = {
      pretest: 'npm run lint:js && npm run build',
      'lint:js': 'own-linter --fix',
      build: 'tsc --noEmit && tsc',
      test: 'echo start && echo 1 > x && mocha && rm x',
    };
    expect(callsOf(scripts).calls[0]?.preparations.map(({ line }) => line)).toEqual(['tsc', 'echo 1 > x']);
  });

  it('runs in the folder that the script changes to', () => {
    const { root, calls } = callsOf(
      { test: 'cd api && npm test' },
      { 'api/package.json': '{"scripts":{"test":"jest"}}' },
    );
    expect(calls).toMatchObject([{ folder: path.join(root, 'api'), command: { argv: ['jest'] } }]);
  });

  it.each([
    ['. ./env.sh && mocha', {}],
    ['node server.js & mocha', {}],
    ['mocha < answers.txt', {}],
    ['for zone in a b; do TZ=$zone mocha; done', {}],
    ['sh run.sh', { 'run.sh': '# jest was slow\nexec mocha "$@"' }],
    ['make', { Makefile: 'export A=1\nall:\n\tmocha\n' }],
  ])('is left inside %s, which may set something up for it', (test, files) => {
    expect(callsOf({ test }, files).calls).toMatchObject([
      { runner: { name: 'mocha' }, indirect: true, command: { text: test } },
    ]);
  });

  it('says when another program lists the files in no fixed order', () => {
    const listsFiles = (test: string) => callsOf({ test }).calls[0]?.command.listsFiles;
    expect([listsFiles('mocha $(find .)'), listsFiles('mocha $(find . | sort)')]).toEqual([true, undefined]);
  });

  it('keeps the backslashes of a script for Windows', () => {
    const { calls } = callsOf({ test: 'set TZ=UTC&& mocha -r .\\test\\setup.js test\\*.js' }, {}, 'win32');
    expect(calls[0]?.command).toMatchObject({
      argv: ['mocha', '-r', '.\\test\\setup.js', 'test\\*.js'],
      env: { TZ: 'UTC' },
    });
  });
});
