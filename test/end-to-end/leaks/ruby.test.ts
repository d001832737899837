import { describe, expect, it } from 'vitest';
import type { Inspection, Plan, Step, Stretch } from '../../../src/protocol/job.cjs';
import { minitest } from '../../../src/runners/minitest/index.js';
import { rspec } from '../../../src/runners/rspec/index.js';
import { itFindsEachLeak, itLooksAtHooks, itUndoesOnlyForTheVictim, type Leak } from '../../conformance/inspection.js';
import { createProject } from '../../support/project.js';
import { openRuby, statusesOf } from '../../support/ruby.js';

const APP = `%w[socket stringio].each { |name| require name }
class App
  OUTBOX = Queue.new
  LOG = StringIO.new
  DICE = Random.new(1)
  Limits = Struct.new(:most)
  SETTINGS = { mail: { host: 'localhost' }, tags: ['new'], gone: 1 }
  LIMITS = Limits.new(3)
  RATE = 1
  HIDDEN = []
  private_constant :HIDDEN
  count = 0
  define_singleton_method(:count) { |step = 0| count += step }
  @@currency = 'USD'
  @mailer = Object.new.tap { |mailer| mailer.instance_variable_set(:@port, 25) }
  class << self
    attr_reader :mailer
    def price; 5; end
    def hidden; HIDDEN; end
    def currency; @@currency; end
  end
  autoload :Lazy, "#{__dir__}/lazy"
end
module Loud
  def shout; end
end
`;

const LEAKS: Leak[] = [
  ['env', "ENV['TAX']", "ENV['TAX'] = App.price.to_s", "!ENV['TAX']"],
  ['global', '$discount', '$discount = 5', '!$discount'],
  [
    'object',
    'App::SETTINGS[:mail][:host]',
    "App::SETTINGS[:mail][:host] << '.test'",
    'App::SETTINGS.dig(:mail, :host) == "localhost"',
  ],
  ['object', 'App::SETTINGS[:tags]', "App::SETTINGS[:tags] << 'sale'", "App::SETTINGS[:tags] == ['new']"],
  ['object', 'App::SETTINGS[:gone]', 'App::SETTINGS.delete(:gone)', 'App::SETTINGS[:gone] == 1'],
  ['object', 'App::LIMITS.most', 'App::LIMITS.most = 9', 'App::LIMITS.most == 3'],
  ['constant', 'App::RATE', 'App.const_set(:RATE, 2)', 'App::RATE == 1'],
  ['class-variable', '@@currency in App', "App.class_variable_set(:@@currency, 'EUR')", "App.currency == 'USD'"],
  [
    'object',
    '@mailer.@port in App',
    'App.mailer.instance_variable_set(:@port, 1)',
    'App.mailer.instance_variable_get(:@port) == 25',
  ],
  ['method', 'App.price', 'App.define_singleton_method(:price) { 0 }', 'App.price == 5'],
  ['method', 'Integer#digits', 'Integer.define_method(:digits) { [] }', '12.digits == [2, 1]'],
  ['object', 'App::HIDDEN', 'App.hidden << 1', 'App.hidden.empty?'],
  ['local', 'count in lib/app.rb', 'App.count(1)', 'App.count == 0'],
  ['mixin', 'String includes Loud', 'String.include(Loud)', "!''.respond_to?(:shout)"],
  ['require', "require 'plural' (adds String#plural)", "require 'plural'", "!''.respond_to?(:plural)"],
  ['thread-local', 'Thread.current[:user]', "Thread.current[:user] = 'root'", '!Thread.current[:user]'],
  ['object', 'App::OUTBOX', 'App::OUTBOX << 1', 'App::OUTBOX.empty?'],
  ['object', 'App::LOG', "App::LOG.puts('x')", 'App::LOG.string.empty? && App::LOG.pos.zero?'],
  ['object', 'App::DICE', 'App::DICE.rand', 'App::DICE == Random.new(1)'],
  [
    'server',
    'a TCP server',
    "@server = TCPServer.new('127.0.0.1', 0)",
    'ObjectSpace.each_object(TCPServer).all?(&:closed?)',
  ],

  ['cwd', 'Dir.pwd', "Dir.chdir('lib')", "File.directory?('lib')"],
];

const FIRST_LEAK_LINE = 5;
const testFile = (polluter: string[], victim: string[], onLoad = '') => `require 'minitest/autorun'
require 'app'; ${onLoad}
class ShopTest < Minitest::Test
  def test_polluter
${polluter.join('\n')}
  end
  def test_victim
${victim.map((condition) => `assert((${condition}), ${JSON.stringify(condition).replaceAll('#', '\\#')})`).join('\n')}
  end
end
`;

const LIBRARY = {
  'lib/app.rb': APP,
  'lib/lazy.rb': 'class App::Lazy\n  TABLE = { a: 1, b: 2 }\nend\n',
  'lib/plural.rb': 'class String\n  def plural; end\nend\n',
};
const FILE = 'test/shop_test.rb';
const [polluter, victim] = ['test_polluter', 'test_victim'].map((name) => ({
  file: FILE,
  name: ['ShopTest', name],
})) as [Step, Step];
const BOTH: Plan = { files: [FILE], steps: [polluter, victim] };
const stretch: Stretch = { kind: 'test', test: polluter };

async function openPair(files: Record<string, string>) {
  const root = createProject({ ...LIBRARY, ...files });
  return { root, run: (await openRuby(minitest, root)).run, culprit: polluter, victim };
}

/** The culprit's group and the victim's, each with this code in it. */
async function openGroups(cart: string, shop: string) {
  const file = 'spec/shop_spec.rb';
  const root = createProject({ [file]: `RSpec.describe('cart') { ${cart} }\nRSpec.describe('shop') { ${shop} }` });
  const { run } = await openRuby(rspec, root);
  return { root, run, culprit: { file, name: ['cart', 'polluter'] }, victim: { file, name: ['shop', 'victim'] } };
}

async function shop(files: Record<string, string>) {
  const { run } = await openPair(files);
  return (inspect: Inspection, plan = BOTH) => run({ ...plan, mode: 'plan', inspect });
}

describe('Ruby leaks', () => {
  itFindsEachLeak({
    leaks: LEAKS,
    open: (leaks) =>
      openPair({
        [FILE]: testFile(
          leaks.map(([, , change]) => change),
          leaks.map(([, , , holds]) => holds),
          "ENV['LOADED'] = '1'",
        ),
      }),
    firstLine: FIRST_LEAK_LINE,
    farthest: 2,
    inFirstRun: LEAKS.slice(0, 10).map(([, label]) => label),
  });

  itLooksAtHooks(() =>
    openGroups(
      "before(:all) { ENV['BEFORE'] = '1' }; after(:all) { ENV['AFTER'] = '1' }; it('polluter') {}",
      "before(:all) { ENV['OWN'] = '1' }; it('victim') { expect(ENV.keys & %w[BEFORE AFTER OWN]).to eq(['OWN']) }",
    ),
  );

  itUndoesOnlyForTheVictim(
    () =>
      openGroups(
        "$a = $b = 'real'; at_exit { File.write('seen', $a) }; it('polluter') { $a = 'own' }",
        "before(:all) { $b = 'own' }; it('victim') { expect([$a, $b]).to eq(%w[real own]) }",
      ),
    { untilVictim: true },
  );

  it("reports in the first run what each test left changed in the project's own state", async () => {
    const cheap = LEAKS.filter(
      ([kind, label]) => !/^local|mixin|require|server/.test(kind) && label !== 'Integer#digits',
    );
    const inspect = await shop({
      [FILE]: testFile(
        cheap.map(([, , change]) => change),
        [],
      ),
    });
    const { tests } = await inspect({ task: 'changes' });
    expect(tests[0]?.changed?.toSorted()).toEqual(cheap.map(([, label]) => label).sort());
    expect(tests[1]?.changed).toBeUndefined();
  });

  it('goes on reporting changes after it was kept waiting during a comparison', async () => {
    const stall = 'TracePoint.new(:return) { |step| sleep 0.05 if step.method_id == :report }.enable';
    const inspect = await shop({ [FILE]: testFile(["ENV['TAX'] = '1'"], [`${stall}; true`]) });
    const { tests } = await inspect({ task: 'changes' }, { ...BOTH, steps: [victim, polluter] });
    expect(tests[1]?.changed).toEqual(["ENV['TAX']"]);
  });

  it('takes what a file looks like once it is loaded as clean', async () => {
    const file = 'test/free_test.rb';
    const inspect = await shop({
      [FILE]: testFile([], ['App.price == 5', 'App::Lazy::TABLE == { a: 1, b: 2 }']),
      [file]: "require 'app'\nApp::Lazy::TABLE[:b] = 3\ndef App.price\n  0\nend\n",
    });
    const plan = { files: [file, FILE], steps: [victim] };
    const loading: Stretch = { kind: 'load', test: { file, name: [] } };
    const { survey } = (await inspect({ task: 'survey', stretch: loading }, plan)).inspected;
    const look = await inspect({ task: 'look', undo: true, stretch: loading, survey }, plan);
    expect(statusesOf(look), look.output).toEqual(['passed']);
    const near = look.inspected.changes.filter(({ distance }) => distance < 2);
    expect(near).toMatchObject([
      { label: 'App.price', after: `defined at ${file}:3` },
      { label: 'App::Lazy::TABLE[:b]', before: '2', after: '3' },
    ]);
    const ids = near.map(({ id }) => id);
    const { wrote } = (await inspect({ task: 'trace', ids, stretch: loading, survey }, plan)).inspected;
    expect(wrote.map((place) => `${place.file}:${place.line}`).sort()).toEqual([`${file}:2`, `${file}:3`]);
  });

  it('runs none of the code of what it looks at, and survives cycles, bytes and size', async () => {
    const setUp = [
      'trap = proc { |*| $touched = true; exit!(1) }',
      'spy = Module.new { %i[inspect to_s each each_pair == hash class instance_variables size nil? to_a].each { define_method(_1, &trap) } }',
      '$spies = { plain: Object.new, list: [1], table: { a: 1 }, text: +"x" }.transform_values { _1.extend(spy) }',
      '$proxy = Class.new(BasicObject) { define_method(:method_missing, &trap) }.new',
      '$keyed = {}.compare_by_identity; $keyed[$proxy] = $keyed[$spies[:plain]] = 1',
      '$cycle = {}; $cycle[:self] = $cycle; $cycle[:list] = [$cycle]',
    ];
    const changing = [
      '$spies[:table][:a] = 2; $spies[:text] << "y"; $spies[:list] << $proxy; $keyed[$proxy] = $cycle',
      '$bytes = "\\xFF".b; $huge = Array.new(50_000, "x" * 1000)',
    ];
    const inspect = await shop({ [FILE]: testFile(changing, ['!$touched', 'App.autoload?(:Lazy)'], setUp.join('; ')) });
    const look = await inspect({ task: 'look', undo: false, stretch });
    expect(look.problems).toEqual([]);
    const values = Object.fromEntries(look.inspected.changes.map(({ label, after }) => [label, after]));
    expect(values).toMatchObject({ '$spies[:table][:a]': '2', '$spies[:text]': "'xy'", $bytes: "'\ufffd'" });
    expect(Object.keys(values)).toEqual(expect.arrayContaining(['$spies[:list]', '$keyed[#<anonymous>]']));
    expect(values.$huge?.length).toBeLessThan(3000);
    const ids = look.inspected.changes.map(({ id }) => id);
    for (const run of [look, await inspect({ task: 'trace', ids, stretch }), await inspect({ task: 'changes' })]) {
      expect(statusesOf(run), run.output).toEqual(['passed', 'passed']);
    }
  });

  it('sends an error of its own once, calls none of its methods, and fails no test', async () => {
    const setUp = [
      "class Broken < StandardError; def to_s; ENV['TOUCHED'] = 'hunter2'; end; end",
      'class App; def self.method_removed(_name); raise Broken; end; end',
    ];
    const inspect = await shop({
      [FILE]: testFile(
        ['%i[one two].each { App.define_method(_1) {} }', "ENV['TAX'] = '5'"],
        ["!ENV['TOUCHED']", "!ENV['TAX']"],
        setUp.join('; '),
      ),
    });
    const run = await inspect({ task: 'look', undo: true, stretch });
    expect(run.problems).toMatchObject([
      { during: 'undoing a change', message: expect.stringMatching(/^Broken at inspect\/values\/\w+\.rb:\d+$/) },
    ]);
    expect(statusesOf(run), run.output).toEqual(['passed', 'passed']);
  });
});
