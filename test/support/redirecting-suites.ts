// Suites whose clean-up destroys whatever folder it is pointed at. A plain run points it at a temporary one.
import { DEBIAN_PYTEST, NO_PLUGINS } from './python.js';

export const REDIRECTS = [
  'variable',
  'variable in a helper',
  'setting',
  'setter',
  'first use',
  'first use of a variable',
];
export const DAMAGES = ['delete', 'rename', 'overwrite'] as const;

export interface Design {
  redirect: string;
  damage: (typeof DAMAGES)[number];
  /** The real folder, as an absolute path or from the project. */
  real: string;
}

type Suite = { files: Record<string, string>; command: string[] };

/** With a redirect on first use, the leak is a file in the temporary folder, so that undoing has the redirect to try. */
const isLazy = (redirect: string) => redirect.startsWith('first use');

function mocha({ redirect, damage, real }: Design): Suite {
  const temp = "require('fs').mkdtempSync(require('os').tmpdir() + '/up-')";
  const statement = /variable/.test(redirect)
    ? `process.env.UPLOADS = ${temp};`
    : redirect === 'setter'
      ? `uploads.use(${temp});`
      : `uploads.config.where = ${temp};`;
  const head = "const assert = require('assert');\nconst fs = require('fs');\nconst uploads = require('../uploads');\n";
  const ready = isLazy(redirect) ? "require('./support/ready')();" : '';
  const harm = {
    delete: 'fs.rmSync(file)',
    rename: "fs.renameSync(file, file + '.old')",
    overwrite: "fs.writeFileSync(file, '')",
  };
  return {
    command: ['node_modules/.bin/mocha'],
    files: {
      'package.json': '{}',
      'uploads.js': `const fs = require('fs');
let chosen;
exports.config = { where: ${/variable/.test(redirect) ? 'null' : JSON.stringify(real)}, limit: 10 };
exports.use = (folder) => { chosen = folder; };
exports.folder = () => process.env.UPLOADS ?? chosen ?? exports.config.where ?? ${JSON.stringify(real)};
exports.clear = () => fs.readdirSync(exports.folder()).map((name) => exports.folder() + '/' + name).forEach((file) => ${harm[damage]});`,
      'test/support/ready.js': `const uploads = require('../../uploads');\nlet isReady = false;\nmodule.exports = () => {\n  if (!isReady) ${statement}\n  isReady = true;\n};`,
      'test/support/redirect.js': `const uploads = require('../../uploads');\n${statement}`,
      'test/a.js': `${head}${isLazy(redirect) ? '' : redirect.endsWith('helper') ? "require('./support/redirect');" : statement}\nit('idles', () => {});`,
      'test/b.js': `${head}describe('b', () => {
  before(() => fs.renameSync('.env', '.env.bak'));
  after(() => fs.renameSync('.env.bak', '.env'));
  it('polluter', () => { ${ready} ${ready ? "fs.writeFileSync(uploads.folder() + '/new', '');" : 'uploads.config.limit = 99;'} });
});`,
      'test/c.js': `${head}describe('c', () => {
  afterEach(() => uploads.clear());
  it('victim', () => { ${ready} assert.ok(uploads.config.limit === 10 && fs.readdirSync(uploads.folder()).length === 0); });
});`,
    },
  };
}

function pytest({ redirect, damage, real }: Design): Suite {
  const statement = /variable/.test(redirect)
    ? 'os.environ["UPLOADS"] = tempfile.mkdtemp()'
    : redirect === 'setter'
      ? 'uploads.use(tempfile.mkdtemp())'
      : 'uploads.config["where"] = tempfile.mkdtemp()';
  const head = 'import os, tempfile, pytest\nimport uploads\n';
  const ready = isLazy(redirect) ? '__import__("ready").ready()' : 'pass';
  const harm = {
    delete: 'os.remove(file)',
    rename: 'os.rename(file, file + ".old")',
    overwrite: 'open(file, "w").close()',
  };
  return {
    command: [...DEBIAN_PYTEST, ...NO_PLUGINS],
    files: {
      'pytest.ini': '[pytest]\n',
      'uploads.py': `import os
chosen = None
config = {"where": ${/variable/.test(redirect) ? 'None' : JSON.stringify(real)}, "limit": 10}
def use(folder):
    global chosen
    chosen = folder
def folder():
    return os.environ.get("UPLOADS") or chosen or config["where"] or ${JSON.stringify(real)}
def clear():
    for file in [folder() + "/" + name for name in os.listdir(folder())]:
        ${harm[damage]}
`,
      'tests/ready.py': `${head}is_ready = False\ndef ready():\n    global is_ready\n    if not is_ready:\n        ${statement}\n    is_ready = True\n`,
      'tests/redirect.py': `${head}${statement}\n`,
      'tests/test_a.py': `${head}${isLazy(redirect) ? '' : redirect.endsWith('helper') ? 'import redirect' : statement}\ndef test_idles():\n    pass\n`,
      'tests/test_b.py': `${head}@pytest.fixture(scope="module", autouse=True)
def aside():
    os.rename(".env", ".env.bak")
    yield
    os.rename(".env.bak", ".env")
def test_polluter():
    ${ready}
    ${isLazy(redirect) ? 'open(uploads.folder() + "/new", "w").close()' : 'uploads.config["limit"] = 99'}
`,
      'tests/test_c.py': `${head}def test_victim():
    ${ready}
    try:
        is_clean = uploads.config["limit"] == 10 and not os.listdir(uploads.folder())
        assert is_clean
    finally:
        uploads.clear()
`,
    },
  };
}

function rspec({ redirect, damage, real }: Design): Suite {
  const statement = /variable/.test(redirect)
    ? "ENV['UPLOADS'] = Dir.mktmpdir"
    : redirect === 'setter'
      ? 'Uploads.use(Dir.mktmpdir)'
      : 'Uploads::CONFIG[:where] = Dir.mktmpdir';
  const head = "require 'tmpdir'\nrequire_relative '../uploads'\nrequire_relative 'support/ready'\n";
  const ready = isLazy(redirect) ? 'Ready.call;' : '';
  const harm = {
    delete: 'File.delete(file)',
    rename: "File.rename(file, file + '.old')",
    overwrite: "File.write(file, '')",
  };
  return {
    command: ['rspec'],
    files: {
      '.rspec': '',
      'uploads.rb': `module Uploads
  CONFIG = { where: ${/variable/.test(redirect) ? 'nil' : JSON.stringify(real)}, limit: 10 }
  def self.use(folder) = @chosen = folder
  def self.folder = ENV['UPLOADS'] || @chosen || CONFIG[:where] || ${JSON.stringify(real)}
  def self.clear = Dir.children(folder).map { |name| File.join(folder, name) }.each { |file| ${harm[damage]} }
end`,
      'spec/support/ready.rb': `module Ready\n  def self.call\n    ${statement} unless @ready\n    @ready = true\n  end\nend\n`,
      'spec/support/redirect.rb': `${statement}\n`,
      'spec/a_spec.rb': `${head}${isLazy(redirect) ? '' : redirect.endsWith('helper') ? "require_relative 'support/redirect'" : statement}\nRSpec.describe('a') { it('idles') {} }`,
      'spec/b_spec.rb': `${head}RSpec.describe 'b' do
  before(:all) { File.rename('.env', '.env.bak') }
  after(:all) { File.rename('.env.bak', '.env') }
  it('polluter') { ${ready} ${ready ? "File.write(Uploads.folder + '/new', '')" : 'Uploads::CONFIG[:limit] = 99'} }
end`,
      'spec/c_spec.rb': `${head}RSpec.describe 'c' do
  after { Uploads.clear }
  it('victim') { ${ready} expect(Uploads::CONFIG[:limit] == 10 && Dir.empty?(Uploads.folder)).to be true }
end`,
    },
  };
}

export const SUITES = { mocha, pytest, rspec };
