// From the top of a monorepo, through each tool.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { beside, CHECK, group, mtbisect, POLLUTE, reportOf } from '../../support/cli.js';
import { createProject, toolchain, writeFiles } from '../../support/project.js';

const QUICK = ['--no-explain'];
const USES_CORE = "require('../../core/dist.js');\n";
const tools = ['turbo', 'nx'].map((name) => path.join(toolchain(name), '.bin'));
const env = { PATH: [...tools, process.env.PATH].join(':'), TURBO_TELEMETRY_DISABLED: '1' };

const manifest = (name: string, scripts: object, needs: string[] = []) =>
  JSON.stringify({ name, version: '1.0.0', scripts, dependencies: Object.fromEntries(needs.map((one) => [one, '*'])) });

/** `core` has to be built for the other two, which have a runner each. Each build adds a line to `builds`. */
function monorepo(test: string | undefined, files: Record<string, string> = {}) {
  const top = { name: 'shop', private: true, packageManager: 'npm@10.8.2', workspaces: ['packages/*'] };
  return createProject({
    'package.json': JSON.stringify({ ...top, scripts: { test } }),
    'package-lock.json': '{ "lockfileVersion": 3, "packages": {} }',
    'packages/core/package.json': manifest('core', { build: 'echo 1 > dist.js && echo built >> "$OUTSIDE/builds"' }),
    'packages/cart/package.json': manifest('cart', { test: 'mocha' }, ['core']),
    'packages/cart/test/a.js': USES_CORE + group('a', { polluter: POLLUTE, victim: CHECK }),
    'packages/mail/package.json': manifest('mail', { test: 'node --test test/b.js' }, ['core']),
    'packages/mail/test/b.js': `const { describe, it } = require('node:test');${USES_CORE}${group('b', { sends: '' })}`,
    'packages/site/package.json': manifest('site', { test: 'echo ran > "$OUTSIDE/site" && ava' }),
    ...files,
  });
}

const BUILT = { 'packages/core/dist.js': '' };
const TURBO = { 'turbo.json': '{ "tasks": { "build": {}, "test": { "dependsOn": ["^build"] } } }' };
const NX = { 'nx.json': '{ "targetDefaults": { "test": { "dependsOn": ["^build"] } } }' };

describe("the top's script is followed into each package", () => {
  it.each([
    ['npm run build --workspaces --if-present && npm test --workspaces --if-present', {}],
    ['turbo run test', TURBO],
    ['nx run-many -t test', NX],
  ])('%s', async (script, files) => {
    const root = monorepo(script, files);
    fs.symlinkSync(path.join(toolchain('nx'), 'nx'), path.join(root, 'node_modules/nx'));
    const before = fs.readdirSync(root);
    const { stories, report, finding } = await reportOf(root, QUICK, { env });

    expect(stories).toEqual(['victim: polluted polluter']);
    expect(report.packages?.map(({ folder, runner, tests }) => `${folder} ${runner.name} ${tests}`).sort()).toEqual([
      'packages/cart mocha 2',
      'packages/mail node 1',
    ]);
    expect(finding.reproduce?.steps).toEqual([expect.stringContaining('npm run build')]);
    expect(report.notes).toContainEqual(expect.stringMatching(/^Not run.*test in packages\/site$/));
    expect(fs.readFileSync(beside(root, 'builds'), 'utf8')).toBe('built\n');
    expect([fs.existsSync(beside(root, 'site')), fs.readdirSync(root)]).toEqual([false, before]);
  });

  it('as is a task runner in --cmd, for the files of a glob', async () => {
    const root = monorepo(undefined, TURBO);
    const { stories, report } = await reportOf(root, [...QUICK, '--cmd', 'turbo run test --', 'packages/*/test/*.js'], {
      env,
    });
    expect([stories, report.suite?.tests]).toEqual([['victim: polluted polluter'], 3]);
  });

  it('and from inside a package', async () => {
    const root = monorepo(undefined, TURBO);
    const options = { env: { ...env, OUTSIDE: beside(root, ''), XDG_CACHE_HOME: beside(root, 'cache') } };
    const { stories } = await reportOf(path.join(root, 'packages/cart'), [...QUICK, '--cmd', 'turbo test'], options);
    expect(stories).toEqual(['victim: polluted polluter']);
  });

  it('by hunt and verify too', async () => {
    const root = monorepo('yarn workspaces foreach -A --exclude site run test', BUILT);
    const { stories, report } = await reportOf(root, ['hunt', ...QUICK, '-o', '../r.json']);
    expect([stories, report.hunt?.tests]).toEqual([['victim: polluted polluter'], 3]);
    expect((await mtbisect(root, ['verify', '../r.json'])).exitCode).toBe(1);
    writeFiles(root, { 'packages/cart/test/a.js': group('a', { polluter: '', victim: CHECK }) });
    expect((await mtbisect(root, ['verify', '../r.json'])).exitCode).toBe(0);
  });
});

it('takes the packages of a top without a script, and for a named victim only the one that holds it', async () => {
  const { stories, report } = await reportOf(monorepo(undefined, BUILT), [...QUICK, '--victim', 'victim']);
  expect([stories, report.packages?.map(({ folder }) => folder)]).toEqual([
    ['victim: polluted polluter'],
    ['packages/cart'],
  ]);
});
