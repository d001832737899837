import { expect, it } from 'vitest';
import { minitest } from '../../../src/runners/minitest/index.js';
import { createProject } from '../../support/project.js';
import { commandOf, openRuby } from '../../support/ruby.js';
import { nearestChanges } from './circumstances.js';

const file = 'test/shop_test.rb';

/** The polluter's statements start on line 4. */
function suite(polluter: string[], holds: string, head = '') {
  return `require 'minitest/autorun'; require 'app'; ${head}
class CartTest < (defined?(Base) ? Base : Minitest::Test)
  def test_polluter
    ${polluter.join('\n    ')}
  end
  def teardown; end
end
class ShopTest < Minitest::Test
  def test_victim; assert_equal(${holds}); end
end
`;
}

async function openPair(files: Record<string, string>, ruby: string) {
  const root = createProject(files);
  const command = commandOf(`${ruby} -Ilib -Ivendor ${file}`);
  const { run } = await openRuby(minitest, root, { command, files: [file] });
  const [culprit, victim] = [
    { file, name: ['CartTest', 'test_polluter'] },
    { file, name: ['ShopTest', 'test_victim'] },
  ];
  return { root, run, culprit, victim };
}

export function itNamesRubyLeaks({ ruby = 'ruby', hasData = false } = {}): void {
  const nearest = async (files: Record<string, string>) => nearestChanges(await openPair(files, ruby));

  it('names what happens to an object that is made on first use, and not its making', async () => {
    const found = await nearest({
      'lib/app.rb': `require 'singleton'
class Config
  attr_accessor :debug
  def initialize; @debug = false; end
end
class Only < Config
  include Singleton
end
module App
  @pools = {}
  class << self
    attr_accessor :options, :user
    def config
      @config ||= Config.new
    end
    def configure
      self.options ||= Config.new
      yield options
    end
    def pool(name)
      @pools[name] ||= Config.new
    end
  end
end
`,
      [file]: suite(
        [
          'App.config.debug = true',
          'App.configure { |options| options.debug = true }',
          'App.pool(:main).debug = true',
          'Only.instance.debug = true',
          'App.user = Config.new; App.user.debug = true',
        ],
        '[false] * 4 + [nil], [App.config, App.configure(&:itself), App.pool(:main), Only.instance].map(&:debug) + [App.user]',
      ),
    });

    expect(found).toEqual({
      '@config.@debug in App': { line: 4 },
      '@options.@debug in App': { line: 5 },
      '@pools[:main].@debug in App': { line: 6 },
      'Only.instance.@debug': { line: 7 },
      '@user in App': { line: 8 },
    });
  });

  it('says what lies behind a change, and reaches into holders that cannot change', async () => {
    const found = await nearest({
      'lib/kiln.rb': 'class Kiln\n  LIMITS = []\n  def heat; end\nend\n',
      'lib/app.rb': `require 'kiln'
module App
  KILN = Kiln
  TOOLS = { saw: 1, drill: 2 }
  SHOWN = {}
  RACK = ${hasData ? 'Data.define' : 'Struct.new'}(:hooks).new([]).freeze
  FROZEN = { tags: [] }.freeze
  seen = []
  define_singleton_method(:visit) { seen.push(1).size }
end
`,
      [file]: suite(
        [
          "Object.send(:remove_const, :Kiln); load 'kiln.rb'",
          'App::TOOLS.clear',
          'App.visit',
          "App::SHOWN['The roll is used up. ' * 9] = true",
          'App::RACK.hooks << 1; App::FROZEN[:tags] << 1',
        ],
        '[Kiln, 2, 1, []], [App::KILN, App::TOOLS.size, App.visit, App::RACK.hooks]',
      ),
    });

    expect(found).toEqual({
      "load 'lib/kiln.rb'": { line: 4, what: 'reloaded', module: 'lib/kiln.rb' },
      'App::TOOLS[:saw]': { line: 5, what: 'emptied' },
      'App::TOOLS[:drill]': { line: 5, what: 'emptied' },
      'seen in lib/app.rb': { line: 6, isPrivate: true },
      "App::SHOWN['The roll is used up. The roll is used up. The roll is used…']": { line: 7 },
      'App::RACK.hooks': { line: 8 },
      'App::FROZEN[:tags]': { line: 8 },
    });
  });

  it('sees what a library does to a class that it is the first to load', async () => {
    const files = {
      'vendor/moon.rb': "App::Atlas::SOURCES << 'moon'\n",
      'lib/atlas.rb': 'module App\n  class Atlas\n    SOURCES = []\n  end\nend\n',
      'lib/app.rb': "module App\n  autoload :Atlas, 'atlas'\nend\n",
      [file]: suite(["require 'moon'"], '[], App::Atlas::SOURCES'),
    };

    expect(await nearestChanges(await openPair(files, ruby), /^require/)).toEqual({
      "require 'moon' (changes App::Atlas::SOURCES)": { line: 4 },
    });
  });

  it('blames a teardown that skips its parent only for what that would put back', async () => {
    const found = await nearest({
      'lib/app.rb': 'module App\n  CACHE = {}\n  def self.reset\n    CACHE.clear\n  end\nend\n',
      'lib/base.rb': "class Base < Minitest::Test\n  def teardown\n    ENV.delete('TAX')\n    App.reset\n  end\nend\n",
      [file]: suite(["ENV['TAX'] = ENV['MODE'] = App::CACHE[:a] = '1'"], '{}, App::CACHE', "require 'base'"),
    });
    const skipped = { line: 4, what: 'skips-super', method: 'teardown', skipped: 'Base' };

    expect(found).toEqual({ "ENV['TAX']": skipped, "ENV['MODE']": { line: 4 }, 'App::CACHE[:a]': skipped });
  });
}
