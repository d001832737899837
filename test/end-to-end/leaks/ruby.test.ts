import { describe, expect, it } from 'vitest';
import type { Inspection, Plan, StateEntry, Step, Undo } from '../../../src/protocol/job.cjs';
import { minitest } from '../../../src/runners/minitest/index.js';
import { createProject } from '../../support/project.js';
import { named, openRuby, statusesOf } from '../../support/ruby.js';

const APP = `class App
  Limits = Struct.new(:most)
  SETTINGS = { mail: { host: 'localhost' }, tags: ['new'], gone: 1 }
  LIMITS = Limits.new(3)
  RATE = 1
  TOKEN = Random.urandom(8).unpack1('H*')
  @@currency = 'USD'
  @mailer = Object.new.tap { |mailer| mailer.instance_variable_set(:@port, 25) }
  class << self
    attr_reader :mailer
    def price; 5; end
    def currency; @@currency; end
  end
  autoload :Lazy, "#{__dir__}/lazy"
end
`;

/** The kind and label of each state, the line that changes it, and what holds while it is clean. */
const LEAKS = [
  ['env', "ENV['TAX']", "ENV['TAX'] = App.price.to_s", "!ENV['TAX']"],
  ['global', '$discount', '$discount = 5', '!$discount'],
  [
    'constant',
    'App::SETTINGS[:mail][:host]',
    "App::SETTINGS[:mail][:host] << '.test'",
    'App::SETTINGS.dig(:mail, :host) == "localhost"',
  ],
  ['constant', 'App::SETTINGS[:tags]', "App::SETTINGS[:tags] << 'sale'", "App::SETTINGS[:tags] == ['new']"],
  ['constant', 'App::SETTINGS[:gone]', 'App::SETTINGS.delete(:gone)', 'App::SETTINGS[:gone] == 1'],
  ['constant', 'App::LIMITS.most', 'App::LIMITS.most = 9', 'App::LIMITS.most == 3'],
  ['constant', 'App::RATE', 'App.const_set(:RATE, 2)', 'App::RATE == 1'],
  ['class-variable', '@@currency in App', "App.class_variable_set(:@@currency, 'EUR')", "App.currency == 'USD'"],
  [
    'class-variable',
    '@mailer.@port in App',
    'App.mailer.instance_variable_set(:@port, 1)',
    'App.mailer.instance_variable_get(:@port) == 25',
  ],
  ['method', 'App.price', 'App.define_singleton_method(:price) { 0 }', 'App.price == 5'],
  ['method', 'Integer#digits', 'Integer.define_method(:digits) { [] }', '12.digits == [2, 1]'],
  ['thread-local', 'Thread.current[:user]', "Thread.current[:user] = 'root'", '!Thread.current[:user]'],
  ['file', 'prices.cache', "File.write('prices.cache', '0')", "!File.exist?('prices.cache')"],
  ['cwd', 'Dir.pwd', "Dir.chdir('lib')", "File.directory?('lib')"],
] as const;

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

async function shop(files: Record<string, string>) {
  const root = createProject({ 'lib/app.rb': APP, 'lib/lazy.rb': 'class App::Lazy\n  SIZE = 1\nend\n', ...files });
  const { run, planOf } = await openRuby(minitest, root);
  const listing = await run({ mode: 'plan', files: ['test/shop_test.rb'], declare: true });
  const [polluter, victim] = named(listing, 'polluter', 'victim') as [Step, Step];
  const inspect = (plan: Plan, inspection: Inspection) => run({ ...plan, mode: 'plan', inspect: inspection });
  const snapshot = async (plan: Plan) => (await inspect(plan, { task: 'snapshot', victim })).state;
  return { polluter, victim, alone: planOf([victim]), both: planOf([polluter, victim]), inspect, snapshot };
}

function differences(clean: StateEntry[], dirty: StateEntry[]): (Undo & StateEntry)[] {
  const [before, after] = [clean, dirty].map((entries) => new Map(entries.map((entry) => [entry.id, entry])));
  const all = [...new Map([...clean, ...dirty].map((entry) => [entry.id, entry])).values()];
  const changed = all.filter(({ id }) => before?.get(id)?.value !== after?.get(id)?.value);
  return changed.map((entry) => ({ ...entry, clean: before?.get(entry.id) }));
}

describe('Ruby leaks', () => {
  it('sees, undoes and traces every kind of state', async () => {
    const cleanUp = 'Minitest.after_run { File.delete(*Dir["#{__dir__}/../*.cache"]) }';
    const { victim, alone, both, inspect, snapshot } = await shop({
      'test/shop_test.rb': testFile(
        LEAKS.map(([, , change]) => change),
        LEAKS.map(([, , , check]) => check),
        cleanUp,
      ),
    });
    const found = differences(await snapshot(alone), await snapshot(both));
    const states = found.filter(({ label }) => label !== 'App::TOKEN');
    expect(states.map(({ kind, label }) => [kind, label]).sort()).toEqual(LEAKS.map((leak) => leak.slice(0, 2)).sort());

    const undone = await inspect(both, { task: 'undo', victim, states: found });
    expect(statusesOf(undone), undone.output).toEqual(['passed', 'passed']);
    // The token differs in every process, through no test.
    expect(undone.undone.sort()).toEqual(states.map(({ id }) => id).sort());

    const { wrote } = await inspect(both, { task: 'trace', victim, states });
    const labelled = wrote.map(({ id, file, line }) => [
      states.find((state) => state.id === id)?.label,
      `${file}:${line}`,
    ]);
    expect(Object.fromEntries(labelled)).toEqual(
      Object.fromEntries(LEAKS.map(([, label], index) => [label, `test/shop_test.rb:${FIRST_LEAK_LINE + index}`])),
    );

    const changes = await inspect(both, { task: 'changes' });
    const ofTheProject = LEAKS.map(([, label]) => label).filter((label) => label !== 'Integer#digits');
    expect(changes.tests[0]?.changed?.sort()).toEqual(ofTheProject.sort());
    expect(changes.tests[1]?.changed).toBeUndefined();
  });

  it('goes on reporting changes after it was kept waiting during a capture', async () => {
    const stall = 'TracePoint.new(:return) { |step| sleep 0.05 if step.method_id == :unchanged? }.enable';
    const { polluter, victim, both, inspect } = await shop({
      'test/shop_test.rb': testFile(["ENV['TAX'] = '1'"], [`${stall}; true`]),
    });
    const changes = await inspect({ ...both, steps: [victim, polluter] }, { task: 'changes' });
    expect(changes.tests[1]?.changed).toEqual(["ENV['TAX']"]);
  });

  it('undoes and traces what a file changes as it loads, but leaves alone a class that was merely loaded', async () => {
    const { victim, alone, inspect, snapshot } = await shop({
      'test/shop_test.rb': testFile([], ['App.price == 5', 'App::Lazy::SIZE == 1']),
      'test/free_test.rb': "require 'app'\nApp::Lazy\ndef App.price\n  0\nend\n",
    });
    const loaded = { ...alone, files: ['test/free_test.rb', ...alone.files] };
    const states = differences(await snapshot(alone), await snapshot(loaded));
    expect(states.map(({ label }) => label)).toEqual(expect.arrayContaining(['App.price', 'App::Lazy::SIZE']));
    const price = states.filter(({ label }) => label === 'App.price');
    const undone = await inspect(loaded, { task: 'undo', victim, states });
    expect(statusesOf(undone), undone.output).toEqual(['passed']);
    expect(undone.undone).toEqual([price[0]?.id]);
    const { wrote } = await inspect(loaded, { task: 'trace', victim, states: price });
    expect(wrote).toMatchObject([{ file: 'test/free_test.rb', line: 3 }]);
  });

  it('lists of a class that a test has autoloaded only what was changed afterwards', async () => {
    const { alone, both, snapshot } = await shop({
      'lib/lazy.rb': "class App::Lazy\n  TABLE = { a: 1, b: 2 }\n  @@unit = 'kg'\n  def size; end\nend\n",
      'test/shop_test.rb': testFile(['App::Lazy::TABLE[:b] = 3', 'App.mailer.instance_variable_set(:@cache, nil)'], []),
    });
    const labels = differences(await snapshot(alone), await snapshot(both)).map(({ label }) => label);
    expect(labels.sort()).toEqual(['App::Lazy::TABLE[:b]', 'App::TOKEN']);
  });

  it('runs none of the code of what it looks at, and survives cycles, bytes and size', async () => {
    const { both, snapshot, inspect, victim } = await shop({
      'test/shop_test.rb': testFile(
        [
          'trap = proc { |*| $touched = true; exit!(1) }',
          'spy = Module.new { %i[inspect to_s each each_pair == hash class instance_variables size nil? to_a].each { define_method(_1, &trap) } }',
          '$spies = { plain: Object.new, list: [1], table: { a: 1 }, text: +"x" }.transform_values { _1.extend(spy) }',
          '$proxy = Class.new(BasicObject) { define_method(:method_missing, &trap) }.new',
          '$cycle = {}; $cycle[:self] = $cycle; $cycle[:list] = [$cycle]',
          '$bytes = "\\xFF".b; $huge = Array.new(1_000_000, "x" * 1000)',
        ],
        ['!$touched', 'App.autoload?(:Lazy)'],
      ),
    });
    const entries = await snapshot(both);
    const values = Object.fromEntries(entries.map(({ label, value }) => [label, value]));
    expect(values).toMatchObject({ '$spies[:table][:a]': '1', '$spies[:text]': "'x'", '$spies[:list]': '[1]' });
    expect(Object.keys(values)).toEqual(expect.arrayContaining(['$proxy', '$cycle[:self]', '$bytes', '$huge']));
    expect(values.$huge?.length).toBeLessThan(1000);
    const states = entries.filter(({ label }) => /^\$(spies|proxy|cycle)/.test(label)).map(({ id }) => ({ id }));
    for (const inspection of [{ task: 'changes' }, { task: 'trace', victim, states }] as const) {
      expect(statusesOf(await inspect(both, inspection))).toEqual(['passed', 'passed']);
    }
  });
});
