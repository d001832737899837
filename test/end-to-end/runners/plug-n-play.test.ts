import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { CHECK, executable, group, POLLUTE, parseReport, story } from '../../support/cli.js';
import { checkout, forRegistry, temporaryFolder, toolchain, writeFiles } from '../../support/project.js';

const CALLS = {
  mocha: 'mocha a.test.js',
  jasmine: 'jasmine --random=false a.test.js',
  jest: 'jest --cacheDirectory=../jest-cache',
  vitest: 'vitest run --globals',
};

it("finds each runner under Yarn's Plug'n'Play, and prints a command that works there", {
  timeout: 600_000,
}, async () => {
  const folder = temporaryFolder();
  const root = path.join(folder, 'my shop');
  const { devDependencies } = JSON.parse(fs.readFileSync(path.join(checkout, 'package.json'), 'utf8'));
  const runners = Object.fromEntries(Object.keys(CALLS).map((name) => [name, devDependencies[name]]));
  // On Node 20, Mocha 12 itself does not start under Plug'n'Play.
  writeFiles(root, {
    'package.json': JSON.stringify({ devDependencies: { ...runners, mocha: '11' }, scripts: { test: CALLS.mocha } }),
    'yarn.lock': '',
    'a.test.js': group('a', { polluter: POLLUTE, victim: CHECK }),
  });
  const env = {
    PATH: [path.join(toolchain('yarn'), '.bin'), process.env.PATH].join(path.delimiter),
    XDG_CACHE_HOME: path.join(folder, 'cache'),
    YARN_GLOBAL_FOLDER: path.join(folder, 'yarn'),
    YARN_NPM_REGISTRY_SERVER: (await execa`npm config get registry`).stdout,
    YARN_ENABLE_TELEMETRY: '0',
    YARN_ENABLE_IMMUTABLE_INSTALLS: '0',
  };
  const run = execa({ cwd: root, env, reject: false });
  expect(await run({ env: { ...env, ...forRegistry() } })`yarn install`).toMatchObject({ exitCode: 0 });
  const starts = [
    ['yarn', 'exec', 'node', executable],
    ...[CALLS.jasmine, CALLS.jest, CALLS.vitest].map((call) => ['node', executable, `--cmd=${call}`]),
  ];
  for (const start of starts) {
    const { stdout, stderr } = await run`${start} --json --no-explain`;
    const { findings } = parseReport(stdout, stderr);
    expect(findings.map(story), stderr).toEqual(['victim: polluted polluter']);
    expect(findings[0]?.reproduce?.command, stderr).toMatch(/^yarn exec \w+ .*victim/);
  }
});
