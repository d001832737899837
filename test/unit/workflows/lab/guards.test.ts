import { expect, it } from 'vitest';
import { RunHistory } from '../../../../src/model/run-history.js';
import { Planner } from '../../../../src/search/planner.js';
import { guardsOf } from '../../../../src/workflows/lab/guards.js';
import { redirectingLine } from '../../../../src/workflows/lab/set-up-source.js';
import { temporaryFolder, writeFiles } from '../../../support/project.js';
import { runOf } from '../../../support/runs.js';

it.each([
  ["uploads.use(fs.mkdtempSync('x'));", 1],
  ["const folder = fs.mkdtempSync('x');\n\nuploads.use(folder);", 3],
  ["config.uploadDir = path.join(__dirname, 'out');", 1],
  ['before(() => {\n  process.env.DATABASE_URL = url;\n});', 1],
  ['settings.MEDIA_ROOT = HERE / "media"', 1],
  ['def pytest_configure():\n    store.use(tempfile.mkdtemp())', 1],
  ['RSpec.configure do |config|\n  config.before { Uploads.root = Dir.mktmpdir }\nend', 1],
  ['Uploads::CONFIG[:where] = Dir.mktmpdir', 1],
  ["require 'tmpdir'\nCarrierWave.configure do |config|\n  config.root = 'spec/out'\nend", 2],
])('finds the redirect in %j', (text, line) => {
  expect(redirectingLine(text)).toBe(line);
});

it.each([
  "const { tmpdir } = require('os');\nconst folder = fs.mkdtempSync(tmpdir());\nafter(() => remove(folder));",
  "describe('a', () => {\n  before(() => { config.dir = tmpdir(); });\n});",
  'const use = () => {\n  config.dir = tmpdir();\n};',
  '@pytest.fixture\ndef folder():\n    return tempfile.mkdtemp()',
  "require 'tmpdir'\nclass CartTest < Minitest::Test\n  def setup = Dir.mktmpdir\nend",
  "config.redirect = true;\nprocess.env.TZ = 'UTC';\n// config.dir = tmpdir();",
])('finds none in %j', (text) => {
  expect(redirectingLine(text)).toBeUndefined();
});

function plannerOf(files: Record<string, string>, moments: string[], redirects: Record<string, string[]> = {}) {
  const root = temporaryFolder();
  writeFiles(root, files);
  const run = runOf(...moments);
  const history = new RunHistory({
    ...run,
    loads: run.loads.map((load) => ({ ...load, redirects: redirects[load.file] })),
  });
  const planner = new Planner(history, guardsOf(history, root));
  return (file: string) => planner.plan([], { file }).files;
}

const LOADS_FIRST = ['a', 'b', 'c', 'a/x', 'b/x', 'c/x'];

it('keeps a load for every test that ran after it', () => {
  const files = { a: '', b: "process.env.UPLOADS = 'out';", c: '' };
  expect(['a', 'b', 'c'].map(plannerOf(files, LOADS_FIRST, { b: ['UPLOADS'] }))).toEqual([
    ['a', 'b'],
    ['b'],
    ['b', 'c'],
  ]);
  const inTurn = plannerOf(files, ['a', 'a/x', 'b', 'b/x', 'c', 'c/x'], { b: ['UPLOADS'] });
  expect(['a', 'c'].map(inTurn)).toEqual([['a'], ['b', 'c']]);
});

it('adds nothing for a file that brings the same helper', () => {
  const helper = "require_relative 'test/helper'";
  const files = { a: helper, b: helper, c: '', 'test/helper.rb': "require 'boot'" };
  expect(['b', 'c'].map(plannerOf(files, LOADS_FIRST, { a: ['DATABASE_URL'] }))).toEqual([['b'], ['a', 'c']]);
});
