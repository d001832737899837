import { expect, it } from 'vitest';
import { CHECK, group, POLLUTE } from '../../support/cli.js';
import { mend } from '../../support/patches.js';
import { copyFixture, createProject, toolchain } from '../../support/project.js';
import { DEBIAN_PYTEST } from '../../support/python.js';

const TAX = group('tax', { polluter: POLLUTE, victim: CHECK });
const script = (test: string, more = {}) => JSON.stringify({ scripts: { test }, ...more });
const PYTEST = ['--cmd', DEBIAN_PYTEST.join(' ')];

it.each([
  ['node --test', 'a.test.mjs', "import { describe, it } from 'node:test';\n"],
  ['bun test', 'a.test.js', "import { describe, it } from 'bun:test';\n"],
  ['jasmine --random=false a.spec.js', 'a.spec.js', ''],
])('mends a leak under %s', async (command, file, head) => {
  const { added } = await mend(createProject({ 'package.json': script(command), [file]: head + TAX }));
  expect(added).toContain('delete process.env.TAX;');
});

it.each([undefined, 'vite-6'])('tries a patch in a warm Vitest: %s', async (tools) => {
  const files = {
    'package.json': script('vitest run', { type: 'module' }),
    'a.test.js': `import { describe, it } from 'vitest';\n${TAX}`,
  };
  const { added, finding } = await mend(createProject(files, tools && toolchain(tools)));
  expect([added[0], finding.fix]).toEqual(["import { afterEach, describe, it } from 'vitest';", { mended: true }]);
});

it("finds a library's own reset, and renews what only a test file shares", async () => {
  const root = createProject({
    'package.json': script('jest'),
    'routes.js':
      'let routes = [];\nexports.router = { add: (one) => routes.push(one), size: () => routes.length, resetRoutes() { routes = []; } };\n',
    'a.test.js': `const { router } = require('./routes');\n${group('a', { adds: 'router.add(1);', counts: 'expect(router.size()).toBe(0);' })}`,
    'b.test.js': `const seen = new Set();\n${group('b', { sees: 'seen.add(1);', starts: 'expect(seen.size).toBe(0);' })}`,
  });
  const { added } = await mend(root);
  expect(added).toEqual(expect.arrayContaining(['router.resetRoutes();', 'let seen;', 'seen = new Set();']));
});

it('mends a hook and the loading of a file under Mocha', async () => {
  const root = createProject({
    'package.json': script('mocha'),
    'test/a.js': `describe('a', () => {\n  before(() => {\n    ${POLLUTE}\n  });\n  it('first', () => {});\n});\n`,
    'test/b.js': `global.shop = 1;\n${group('b', { uses: "if (!global.shop) throw new Error('no shop');" })}`,
    'test/c.js': group('c', { tax: CHECK, shop: "if (global.shop) throw new Error('shop');" }),
  });
  const { added, stories } = await mend(root);
  expect(stories.toSorted()).toEqual(['shop: polluted load test/b.js', 'tax: polluted hook test/a.js']);
  expect(added).toEqual(
    expect.arrayContaining(['after(() => {', 'delete process.env.TAX;', 'global.shop = 1;', 'delete global.shop;']),
  );
});

it('mends a fixture and an import under pytest', async () => {
  const root = createProject({
    'pytest.ini': '[pytest]\npythonpath = .\n',
    'shop.py': 'hooks = []\n',
    'tests/conftest.py':
      'import pytest\nimport shop\n\n\n@pytest.fixture\ndef hooked():\n    shop.hooks.append(1)\n    return shop\n',
    'tests/test_a.py':
      'import os\n\nos.environ["TAX"] = "1"\n\n\ndef test_uses(hooked):\n    assert hooked.hooks and os.environ["TAX"]\n',
    'tests/test_b.py':
      'import os\nimport shop\n\n\ndef test_hooks():\n    assert not shop.hooks\n\n\ndef test_tax():\n    assert "TAX" not in os.environ\n',
  });
  const { added } = await mend(root, PYTEST);
  expect(added).toEqual(
    expect.arrayContaining(['yield shop', 'shop.hooks.clear()', '@pytest.fixture(autouse=True, scope="module")']),
  );
});

it("keeps RSpec's examples that are named after their lines apart", async () => {
  const spec =
    "RSpec.describe 'tax' do\n  it { expect(1).to eq 1 }\n  it { ENV['TAX'] = '1' }\n  it { expect(ENV['TAX']).to be_nil }\nend\n";
  expect((await mend(createProject({ '.rspec': '', 'spec/a_spec.rb': spec }))).added).toEqual([
    "after { ENV.delete('TAX') }",
  ]);
});

it("finds a class's own reset under Minitest", async () => {
  const root = createProject({
    'lib/mailer.rb':
      'module Mailer\n  SENT = Class.new { def initialize = @all = {} }.new\n  def self.deliver = SENT.instance_eval { @all[Object.new] = 1 }\n  def self.count = SENT.instance_eval { @all.size }\n  def self.reset = SENT.instance_eval { @all.clear }\nend\n',
    'test/a_test.rb':
      "require 'minitest/autorun'\nrequire_relative '../lib/mailer'\n\nclass ATest < Minitest::Test\n  i_suck_and_my_tests_are_order_dependent!\n\n  def test_a\n    Mailer.deliver\n  end\n\n  def test_b\n    assert_equal 0, Mailer.count\n  end\nend\n",
  });
  expect((await mend(root)).added).toEqual(['def teardown', 'Mailer.reset', 'end']);
});

it("mends the README's fixture", async () => {
  expect((await mend(copyFixture('vitest-cart'), ['--seed', '45514'])).added.join('\n')).toMatch(
    /afterEach.*setCurrency/s,
  );
});
