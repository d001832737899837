import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { movePackageLocations } from '../../../src/ecosystems/node/plug-n-play.js';
import { Copy } from '../../../src/sandbox/copy.js';
import { topOf } from '../../../src/sandbox/surroundings.js';
import { temporaryFolder, writeFiles } from '../../support/project.js';

function project(files: Record<string, string>, links: Record<string, string> = {}) {
  const folder = temporaryFolder();
  const top = path.join(folder, 'user/shop');
  const fill = (text: string) => text.replaceAll('TOP', top);
  writeFiles(top, Object.fromEntries(Object.entries(files).map(([file, text]) => [file, fill(text)])));
  for (const [link, target] of Object.entries(links)) fs.symlinkSync(fill(target), path.join(top, link));
  return { top, copy: (of = top) => new Copy(of, path.join(folder, '1'), []) };
}

const git = (cwd: string, ...args: string[]) =>
  execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@example.invalid', ...args], { cwd, encoding: 'utf8' });

it('has no link that leads back, however the link is spelt', () => {
  const links = {
    relative: 'data',
    absolute: 'TOP/data',
    around: '../shop/data',
    '../alias': 'TOP',
    aliased: '../alias/data',
  };
  const { top } = project({ 'data/rows': '', '../shared/rows': '' }, { ...links, out: '../shared' }).copy();
  for (const link of ['relative', 'absolute', 'around', 'aliased', '../shop/data'])
    expect(fs.realpathSync(path.join(top, link))).toBe(path.join(top, 'data'));
  for (const way of ['out', '../shared']) expect(fs.realpathSync(path.join(top, way))).toMatch(/user\/shared$/);
});

it('shares the files of installed packages, but not what tools write into, nor a fixture', () => {
  const shared = ['node_modules/a/index.js', 'node_modules/.pnpm/a/index.js', 'py/lib/a.py', 'vendor/bundle/a.rb'];
  const own = ['node_modules/.vite/results.json', 'node_modules/.modules.yaml', 'test/node_modules/a/index.js', 'a.js'];
  const { top, copy } = project(Object.fromEntries([...shared, ...own, 'py/pyvenv.cfg'].map((file) => [file, ''])));
  const made = copy();
  const isShared = (file: string) =>
    fs.statSync(path.join(top, file)).ino === fs.statSync(path.join(made.top, file)).ino;
  expect([...shared, ...own].filter(isShared)).toEqual(shared);
  expect(made.snapshot.touched('all')).toEqual([]);
});

it('has packages of its own where node_modules is a link', () => {
  const { copy } = project({ a: '', '../packages/.bin/a': '' }, { node_modules: '../packages' });
  expect(fs.lstatSync(path.join(copy().top, 'node_modules')).isDirectory()).toBe(true);
});

it('points at the copy what tools have written down of the path', () => {
  const files = {
    '.venv/bin/pytest': '#!TOP/.venv/bin/python',
    '.venv/lib/site-packages/shop.pth': 'TOP/src',
    'node_modules/.bin/jest': 'export NODE_PATH="TOP/node_modules/.pnpm"',
    '.env': 'DATABASE=sqlite:///TOP/dev.db',
    '.bundle/config': 'BUNDLE_PATH: "TOP/vendor/bundle"',
  };
  const { top, copy } = project({ ...files, '.venv/pyvenv.cfg': '' });
  const made = copy();
  for (const [file, text] of Object.entries(files)) {
    expect(fs.readFileSync(path.join(made.top, file), 'utf8')).toBe(text.replace('TOP', made.top));
    expect(fs.readFileSync(path.join(top, file), 'utf8')).toBe(text.replace('TOP', top));
  }
});

it("moves the way to Yarn's cache", () => {
  const table = (...locations: string[]) => locations.map((location) => `"packageLocation": "${location}"`).join();
  const own = ['./packages/a/', './.yarn/__virtual__/b-1/1/packages/b/'];
  const moved = movePackageLocations(
    table(...own, '../cache/c.zip/c/', './.yarn/__virtual__/d-1/2/cache/d.zip/d/'),
    '/home/shop/.pnp.cjs',
    '/tmp/box/shop/.pnp.cjs',
    '/home/shop',
  );
  expect(moved).toBe(table(...own, '../../../home/cache/c.zip/c/', './.yarn/__virtual__/d-1/4/home/cache/d.zip/d/'));
});

it.each(['a checkout', 'a work tree'])('gives %s a repository of its own', (kind) => {
  const { top: main, copy } = project({ 'version.txt': 'old' });
  git(main, 'init', '-q');
  git(main, 'add', '.');
  git(main, 'commit', '-qm', 'first');
  const top = kind === 'a checkout' ? main : path.join(main, '../feature');
  if (top !== main) git(main, 'worktree', 'add', '-q', top);
  const state = () =>
    ['status --porcelain', 'stash list', 'log --all --oneline'].map((line) => git(top, ...line.split(' ')));
  const before = state();
  const made = copy(top).top;
  expect(git(made, 'diff-index', 'HEAD')).toBe('');
  writeFiles(made, { 'version.txt': 'new' });
  git(made, 'commit', '-qam', 'second');
  writeFiles(made, { 'version.txt': 'newer' });
  git(made, 'stash');
  expect([git(made, 'rev-list', '--count', 'HEAD'), state()]).toEqual(['2\n', before]);
});

it('shares a file that is too large, and names it', () => {
  const { top, copy } = project({ 'dump.sql': '' });
  fs.truncateSync(path.join(top, 'dump.sql'), 3 * 1024 ** 3);
  const made = copy();
  // A file system that clones needs no room for it.
  const isCloned = fs.statSync(path.join(top, 'dump.sql')).nlink === 1;
  expect(made.shared).toEqual(isCloned ? [] : ['dump.sql']);
  fs.rmSync(path.join(made.top, 'dump.sql'));
  expect(fs.existsSync(path.join(top, 'dump.sql'))).toBe(true);
});

it('takes the whole repository, or else the outermost package', () => {
  const { top } = project({ 'package.json': '{}', 'packages/a/package.json': '{}' });
  expect(topOf(path.join(top, 'packages/a'))).toBe(top);
  git(path.dirname(top), 'init', '-q');
  expect(topOf(path.join(top, 'packages/a'))).toBe(path.dirname(top));
});
