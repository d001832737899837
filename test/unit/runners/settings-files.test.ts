import path from 'node:path';
import { parse } from 'smol-toml';
import { describe, expect, it } from 'vitest';
import { packagesAround } from '../../../src/ci-input/logs/packages.js';
import { findPackage } from '../../../src/ecosystems/node/installed.js';
import { readManifest } from '../../../src/ecosystems/node/manifest.js';
import type { Project } from '../../../src/model/project.js';
import { probeConfigText, readConfig } from '../../../src/runners/bun/config.js';
import { detectPytest } from '../../../src/runners/pytest/detect.js';
import { testTargets } from '../../../src/runners/vitest/angular-workspace.js';
import { temporaryFolder, writeFiles } from '../../support/project.js';

function folderWith(files: Record<string, string>) {
  const root = temporaryFolder();
  writeFiles(root, files);
  return root;
}

describe('bunfig.toml', () => {
  const configOf = (text: string) => readConfig(path.join(folderWith({ 'bunfig.toml': text }), 'bunfig.toml'));

  it.each([
    ['test = { randomize = true }', { randomize: true }],
    ['[define]\nseed = "7"\n[test]\nretry = 1', { retry: 1 }],
    ['[test]\nseed = 0x10', { seed: 16 }],
    ['\ufeff[test]\r\nseed = 1_000 # pinned\r\n', { seed: 1000 }],
  ])('gives the settings of the tests in %j', (text, test) => expect(configOf(text).test).toEqual(test));

  it('loses only the settings that would falsify a probe', () => {
    const config = configOf('test = { seed = 1, preload = ["a"], reporter.junit = "x" }\n[define]\nseed = "7"');
    expect(parse(probeConfigText(config) ?? '')).toEqual({ test: { preload: ['a'] }, define: { seed: '7' } });
    expect(probeConfigText(configOf('[test]\npreload = ["a"]'))).toBeUndefined();
  });

  it('is named if it is broken', () => expect(() => configOf('[test')).toThrow(/bunfig\.toml cannot be read/));
});

it('reads a package.json with a byte order mark, wherever it is', () => {
  const text = '\ufeff{"name":"shop","version":"1.2.3","workspaces":[]}';
  const root = folderWith({ 'package.json': text, 'node_modules/shop/package.json': text });
  expect(readManifest(root).version).toBe('1.2.3');
  expect(findPackage(root, 'shop')?.version).toBe('1.2.3');
  expect(packagesAround(root)).toMatchObject([{ name: 'shop' }]);
});

it('reads an angular.json with a byte order mark, comments and trailing commas', () => {
  const text = '\ufeff{ // a\n"projects": { "a//b": { /* b */ "targets": { "test": { "builder": "x:karma", }, } } } }';
  expect(testTargets(folderWith({ 'angular.json': text }))).toEqual([
    { project: 'a//b', builder: 'x:karma', runner: 'karma' },
  ]);
});

it.each([
  ['\ufeff[tool.pytest.ini_options]', 2],
  ['[tool]\npytest = { addopts = ["-q"] }', 2],
  ['[tool.pytest-watcher]', 0],
  ['[broken', 0],
])('scores pytest by the pyproject.toml %j', (text, score) => {
  const project: Pick<Project, 'root' | 'files'> = { root: folderWith({ 'pyproject.toml': text }), files: [] };
  expect(detectPytest(project as Project)).toBe(score);
});
