import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { node } from '../../src/runners/node/index.js';
import { paste, reportOf } from '../support/cli.js';
import { condaPrograms } from '../support/conda.js';
import { openProject, outcomes, planOf, titled } from '../support/jobs.js';
import { createProject } from '../support/project.js';

const file = (body: string) => `import { describe, test } from 'node:test';\n${body}`;
const POLLUTER = "test('polluter', () => { globalThis.unit = 'lb'; });";
const VICTIM = "test('victim', () => { if (globalThis.unit) throw new Error('set'); });";
const WITH_CONFIG = ['node', '--experimental-default-config-file', '--test'];
const configOf = (test: object) => ({ 'node.config.json': JSON.stringify({ test }) });

beforeAll(async () => {
  process.env.PATH = [await condaPrograms('nodejs=26'), process.env.PATH].join(path.delimiter);
});

describe('node:test on Node 26', () => {
  const letters = (text: string) => `for (const name of '${text}') test(name, () => console.log('ran ' + name));`;
  const LETTERS = {
    'a.test.mjs': file(`${letters('ab')} describe('group', () => { ${letters('cde')} }); ${letters('fg')}`),
    'b.test.mjs': file(`describe('other', () => { ${letters('hi')} }); ${letters('jk')}`),
  };

  it.each([
    ['a flag', ['node', '--test', '--test-randomize'], {}, {}],
    ['a flag, without isolation', ['node', '--test', '--test-randomize', '--test-isolation=none'], {}, {}],
    ['NODE_OPTIONS', ['node', '--test'], { NODE_OPTIONS: '--test-randomize' }, {}],
    ['its config', WITH_CONFIG, {}, configOf({ 'test-randomize': true })],
  ])("gives a seed Node's own order where the project shuffles by %s", async (_how, words, env, config) => {
    const argv = [...words, '--test-concurrency=1'];
    const { root, run } = await openProject(node, { ...LETTERS, ...config }, { argv, env });
    const first = await run();
    for (const seed of [first.seed, 4]) {
      const own = execFileSync('node', [...argv.slice(1), `--test-random-seed=${seed}`], {
        cwd: root,
        encoding: 'utf8',
      });
      const { tests } = seed === 4 ? await run({ seed }) : first;
      expect(tests.map(({ test }) => `ran ${test.name.at(-1)}`)).toEqual(own.match(/ran \w/g));
    }
    const planned = await run({ ...planOf(titled(first, 'g', 'e', 'c', 'd', 'a', 'k', 'j')), seed: 4 });
    expect(outcomes(planned)).toEqual(['g', 'group e', 'group c', 'group d', 'a', 'k', 'j']);
  });

  it('takes isolation from the config file, but not its reporter', async () => {
    const config = configOf({
      'test-isolation': 'none',
      'test-reporter': 'tap',
      'test-reporter-destination': 'out.tap',
    });
    const sources = { ...config, 'a.test.mjs': file(POLLUTER), 'b.test.mjs': file(VICTIM) };
    const { root, run } = await openProject(node, sources, { argv: WITH_CONFIG });
    const whole = await run();
    expect(outcomes(whole), whole.output).toEqual(['polluter', 'victim (failed)']);
    expect(outcomes(await run(planOf(titled(whole, 'victim'))))).toEqual(['victim']);
    expect(existsSync(path.join(root, 'out.tap'))).toBe(false);
  });

  it("prints a command with Node's seed for an order that is not the declared one", async () => {
    const root = createProject({
      'package.json': '{ "scripts": { "test": "node --test --test-randomize" } }',
      'a.test.mjs': file(VICTIM + POLLUTER),
    });
    const { finding } = await reportOf(root, ['hunt', '--no-explain', '--seed', '1']);
    expect(finding.reproduce?.command).toMatch(/^node --test --test-random-seed=\d+ /);
    expect((await paste(root, finding.reproduce?.command)).exitCode).toBe(1);
  });
});
