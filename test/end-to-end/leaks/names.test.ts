// The leak's name, its line and its advice, as the report gives them.
import { transformSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { group, mochaProject, mtbisect, reportOf } from '../../support/cli.js';
import { createProject } from '../../support/project.js';

const fails = (condition: string) => `if (${condition}) throw new Error('wrong');`;

/** `head` is the first line of the test file, so the test at index n is on line n + 3. */
function suite(head: string, tests: Record<string, string>, files: Record<string, string> = {}) {
  return mochaProject({ 'test/a.js': `${head}\n${group('a', tests)}`, ...files });
}
const leakOf = async (root: string) => (await reportOf(root, [])).finding.leaks[0];

describe('the name', () => {
  it('is that of the import, for the one thing that a module exports', async () => {
    const root = suite(
      "const prices = require('../lib/store');",
      { polluter: "prices.set('tea', 1);", victim: fails('prices.size') },
      { 'lib/store/index.js': 'module.exports = new Map();' },
    );
    expect(await leakOf(root)).toMatchObject({ state: "prices.get('tea') in lib/store/index.js", proven: true });
  });

  it('is the property, and not the variable behind its getter and setter', async () => {
    const reactive = `exports.reactive = (target, key, val) =>
      Object.defineProperty(target, key, { enumerable: true, get() { return val; }, set(next) { val = next; } });`;
    const root = suite(
      "const { store } = require('../lib/store.js');",
      { polluter: "store.user = 'root';", victim: fails("store.user !== 'guest'") },
      {
        'node_modules/reactivity/index.js': reactive,
        'lib/store.js': "exports.store = require('reactivity').reactive({}, 'user', 'guest');",
      },
    );
    expect(await leakOf(root)).toMatchObject({ state: 'store.user in lib/store.js', proven: true });
  });

  it("has the user's own name for the key of a weak map", async () => {
    const root = suite(
      "const { read, write } = require('atoms'); const { servings } = require('../lib/recipe.js');",
      { polluter: 'write(servings, 3);', victim: fails('read(servings)') },
      {
        'node_modules/atoms/index.js':
          'const values = new WeakMap();\nexports.read = (key) => values.get(key);\nexports.write = (key, to) => values.set(key, to);',
        'lib/recipe.js': 'exports.servings = {};',
      },
    );
    expect((await leakOf(root))?.state).toMatch(/^values\.get\(servings\) in atoms/);
  });

  it('is that of the source map, for minified code', async () => {
    const source = 'let openToasts = 0;\nexport const toast = () => ++openToasts;\n';
    const { code, map } = transformSync(source, { minify: true, format: 'cjs', sourcemap: true, sourcefile: 'in.js' });
    const root = suite(
      "const { toast } = require('toasts');",
      { polluter: 'toast();', victim: fails('toast() > 1') },
      {
        'node_modules/toasts/index.js': `${code}//# sourceMappingURL=index.js.map\n`,
        'node_modules/toasts/index.js.map': map,
      },
    );
    expect(await leakOf(root)).toMatchObject({
      state: expect.stringMatching(/^openToasts in toasts/),
      hint: expect.stringContaining('private to toasts'),
    });
  });
});

describe('what happened', () => {
  it('a registry was cleared, and each entry is in the JSON', async () => {
    const root = suite(
      "const { formats } = require('../lib/formats.js');",
      { polluter: 'formats.clear();', victim: fails("!formats.has('csv')") },
      { 'lib/formats.js': "exports.formats = new Map([['csv', 1], ['xml', 2], ['pdf', 3]]);" },
    );
    expect(await leakOf(root)).toMatchObject({
      state: 'formats in lib/formats.js',
      after: 'empty',
      parts: { length: 3 },
      hint: expect.stringMatching(/^It was cleared/),
    });
  });

  it('the culprit failed before its clean-up', async () => {
    const root = mochaProject({
      'test/a.js': [
        "const assert = require('node:assert');",
        "it('polluter', () => {",
        "  process.env.TAX = '1';",
        '  assert.equal(1, 2);',
        '  delete process.env.TAX;',
        '});',
        "it('victim', () => assert.equal(process.env.TAX, undefined));",
      ].join('\n'),
    });
    const { finding } = await reportOf(root, ['--victim', 'victim']);
    expect(finding.leaks[0]?.hint).toMatch(/^The culprit itself fails, and its clean-up on line 5/);
  });

  it('an answer for one call outlived the clearing of mocks, and its own line is given', async () => {
    const root = createProject({
      'package.json': '{ "scripts": { "test": "jest" } }',
      'a.test.js': [
        'const send = jest.fn();',
        'beforeEach(() => { jest.clearAllMocks(); });',
        "it('polluter', () => {",
        '  send.mockReturnValueOnce(1);',
        '  send.mockReturnValueOnce(2);',
        '  send();',
        '});',
        "it('victim', () => { expect(send()).toBeUndefined(); });",
      ].join('\n'),
    });
    expect(await leakOf(root)).toMatchObject({ writtenAt: { line: 5 }, hint: expect.stringContaining('mockReset()') });
  });
});

it('takes what the culprit does to a store for the leak, and not that it is made on first use', async () => {
  const root = suite(
    "const { store } = require('stores');",
    {
      polluter: "store().set('user', 'root');",
      victim: fails("store().get('user')"),
      harmless: "store().get('theme');",
    },
    { 'node_modules/stores/index.js': 'let made;\nexports.store = () => (made ??= new Map());' },
  );
  expect(await leakOf(root)).toMatchObject({ state: expect.stringContaining("get('user')"), proven: true });
});

it('lists with --all the other places that leave the state, and the tests that rely on it', async () => {
  const root = suite('', {
    polluter: "process.env.TAX = '1';",
    relying: fails('!process.env.TAX'),
    victim: fails('process.env.TAX'),
    tidy: "const { TAX } = process.env; process.env.TAX = '2'; if (TAX) process.env.TAX = TAX; else delete process.env.TAX;",
    later: "process.env.TAX = '3';",
  });
  const { finding } = await reportOf(root, ['--all']);
  expect(finding.leaks[0]?.alsoWrittenAt).toEqual([{ file: 'test/a.js', line: 7 }]);
  expect(finding.reliedOnBy?.map(({ name }) => name.at(-1))).toEqual(['relying']);
});

it('shows the second proven leak of a culprit', async () => {
  const root = suite('', {
    polluter: "process.env.TAX = '1'; process.env.ZONE = '1';",
    first: fails('process.env.TAX'),
    second: fails('process.env.ZONE'),
  });
  expect((await mtbisect(root, [])).stdout).toMatch(/process\.env\.TAX:[\s\S]*process\.env\.ZONE:/);
});
