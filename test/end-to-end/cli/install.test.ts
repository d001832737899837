import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { parseReport, story } from '../../support/cli.js';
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
