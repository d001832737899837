import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { mochaProject, parseReport, story, TAX_FILES } from '../../support/cli.js';
import { checkout, forRegistry, temporaryFolder } from '../../support/project.js';

/** A repository of the checkout's files as they are now, committed or not, and without anything built. */
async function snapshot(folder: string) {
  const { stdout } = await execa('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: checkout,
  });
  for (const file of stdout.split('\0').filter((each) => each && fs.existsSync(path.join(checkout, each)))) {
    fs.cpSync(path.join(checkout, file), path.join(folder, file));
  }
  const git = execa({ cwd: folder });
  await git`git init -q`;
  await git`git add -A`;
  await git`git -c user.name=test -c user.email=test@example.test commit -qm snapshot`;
}

async function pack(folder: string) {
  fs.symlinkSync(path.join(checkout, 'node_modules'), path.join(folder, 'node_modules'));
  await execa('npm', ['pack'], { cwd: folder });
  return path.join(folder, fs.readdirSync(folder).find((name) => name.endsWith('.tgz')) ?? '');
}

it('installs globally from a git URL, and does the main job', { timeout: 600_000 }, async () => {
  const folder = temporaryFolder();
  const [source, prefix] = [path.join(folder, 'source'), path.join(folder, 'global')];
  await snapshot(source);
  await execa({
    cwd: folder,
    env: forRegistry(),
  })`npm install --global --prefix ${prefix} --prefer-offline --no-audit ${`git+file://${source}`}`;
  const run = execa({ cwd: mochaProject(TAX_FILES), env: { XDG_CACHE_HOME: folder } });
  const { findings } = parseReport((await run`${path.join(prefix, 'bin/mtbisect')} --json --no-explain`).stdout);
  expect(findings.map(story)).toEqual(['victim: polluted polluter']);
});

it.each([
  ['npm pack', pack],
  ['a git URL', async (folder: string) => `git+file://${folder}`],
])('does the main job when installed from %s', { timeout: 600_000 }, async (_, sourceOf) => {
  const folder = temporaryFolder();
  const [source, root] = [path.join(folder, 'source'), path.join(folder, 'my shop')];
  await snapshot(source);
  fs.cpSync(path.join(source, 'fixtures/vitest-cart'), root, { recursive: true });
  const run = execa({ cwd: root, env: { XDG_CACHE_HOME: folder } });
  await run({ env: { XDG_CACHE_HOME: folder, ...forRegistry() } })('npm', [
    'install',
    '--prefer-offline',
    '--no-audit',
    '--save-dev',
    'vitest@4.1',
    await sourceOf(source),
  ]);
  const { findings } = parseReport((await run`npx --no -- mtbisect --json --seed 45514 test/**/*.test.ts`).stdout);
  expect(findings.map(story)).toEqual(['totals the order: polluted switches to euros']);
  expect(findings[0]?.leaks[0]?.proven).toBe(true);
  const shipped = ['schema/report.schema.json', 'dist/index.d.ts', 'agents/ruby/runners/minitest'];
  expect(shipped.filter((file) => !fs.existsSync(path.join(root, 'node_modules/mtbisect', file)))).toEqual([]);
});
