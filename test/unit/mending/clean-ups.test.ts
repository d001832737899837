import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { code, remediesFor, type Sample, versionsOf } from './support.js';

type Marked = Omit<Sample, 'files'> & { title: string; file: string; marked: string; others?: Record<string, string> };

const SAMPLES: Marked[] = [
  {
    title: 'in the place of the teardown that does the damage',
    runner: 'rspec',
    file: 'a_spec.rb',
    at: 'after',
    leak: { label: '@logger in Shop', before: '#<Logger>', after: 'nil' },
    marked: code`
      |RSpec.describe Shop do
      +  before { @original_logger = Shop.logger }
      +
      -  after { Shop.logger = nil }
      +  after do
      +    Shop.logger = @original_logger
      +  end
      |
      |  it('sells') { sell }
      |end
    `,
  },
  {
    title: 'a stub that a file makes as it loads, moved into its hooks',
    runner: 'mocha',
    file: 'a.js',
    at: 'sinon',
    leak: { kind: 'mock', label: 'clock.now', before: '[Function]' },
    marked: code`
      -const now = sinon.stub(clock, 'now');
      +let now;
      |describe('a', () => {
      +  before(() => {
      +    now = sinon.stub(clock, 'now');
      +  });
      +
      +  after(() => {
      +    sinon.restore();
      +  });
      +
      |  it('adds', () => {});
      |});
    `,
  },
  {
    title: 'a hook in the group that holds both writes, without semicolons',
    runner: 'vitest',
    file: 'a.test.ts',
    at: 'rate = 1',
    leak: { label: 'tax.rate in tax.ts', before: '20', after: '1' },

    marked: code`
      -import { describe, it } from "vitest"
      +import { afterEach, describe, it } from "vitest"
      |import { tax } from "./tax"
      |
      |describe("tax", () => {
      +    const originalRate = tax.rate
      +
      +    afterEach(() => {
      +        tax.rate = originalRate
      +    })
      +
      |    describe("low", () => {
      |        it("is one", () => {
      |            tax.rate = 1
      |        })
      |    })
      |
      |    it("is two", () => {
      |        tax.rate = 2
      |    })
      |})
    `,
  },
  {
    title: 'the hook that is there',
    runner: 'jest',
    file: 'a.test.js',
    at: 'useFakeTimers',
    leak: { kind: 'clock', label: 'fake timers' },

    marked: code`
      -afterEach(() => jest.clearAllMocks());
      +afterEach(() => {
      +  jest.clearAllMocks();
      +  jest.useRealTimers();
      +});
      |it('ticks', () => {
      |  jest.useFakeTimers();
      |});
    `,
  },
  {
    title: 'no hook for all files under Mocha',
    runner: 'mocha',
    file: 'a.js',
    at: 'TAX',
    leak: { kind: 'env', label: 'process.env.TAX', after: "'1'" },

    marked: code`
      |it('sets', () => {
      |  process.env.TAX = '1';
      -  check();
      +  try {
      +    check();
      +  } finally {
      +    delete process.env.TAX;
      +  }
      |});
    `,
  },
  {
    title: "a private variable through its module's getter and setter",
    runner: 'jest',
    file: 'test/a.test.js',
    at: "setUnit('",
    leak: { label: 'unit in lib/scale.js', isPrivate: true, before: "'g'", after: "'oz'" },
    others: {
      'lib/scale.js': "let unit = 'g';\nexports.getUnit = () => unit;\nexports.setUnit = (next) => { unit = next; };",
    },
    marked: code`
      -const { setUnit } = require('../lib/scale');
      +const { getUnit, setUnit } = require('../lib/scale');
      +const originalUnit = getUnit();
      +afterEach(() => {
      +  setUnit(originalUnit);
      +});
      |it('weighs', () => {
      |  setUnit('oz');
      |});
    `,
  },
  {
    title: "the holder's reset that names the state",
    runner: 'jest',
    file: 'a.test.js',
    at: 'server.use',
    leak: {
      label: 'handlers in msw (through server in server.js)',
      isPrivate: true,
      distance: 1,
      before: '[]',
      after: '[1]',
    },
    functions: '1.close/0 1.resetCookies/0 1.resetHandlers/0',
    marked: code`
      |import { server } from './server';
      |
      +afterEach(() => {
      +  server.resetHandlers();
      +});
      +
      |it('fails', () => {
      |  server.use(failing);
      |});
    `,
  },
  {
    title: 'what a file does as it loads, moved into its hooks',
    runner: 'mocha',
    file: 'a.js',
    at: 'TAX',
    leak: { kind: 'env', label: 'process.env.TAX', after: "'1'" },

    marked: code`
      -process.env.TAX = '1';
      |describe('a', () => {
      +  before(() => {
      +    process.env.TAX = '1';
      +  });
      +
      +  after(() => {
      +    delete process.env.TAX;
      +  });
      +
      |  it('adds', () => {});
      |});
    `,
  },
  {
    title: 'only the added row of a table that had others',
    runner: 'jest',
    file: 'a.test.js',
    at: 'insert',
    leak: {
      kind: 'rows',
      label: 'table books in PostgreSQL t',
      before: '3 rows',
      effect: { name: 'books', unit: 'row', verb: 'adds' },
    },

    marked: code`
      +afterEach(async () => {
      +  await db.query("delete from books where title = 'Tides'");
      +});
      +
      |it('adds', async () => {
      |  await db.query("insert into books (title) values ('Tides')");
      |});
    `,
  },
  {
    title: 'monkeypatch for one test',
    runner: 'pytest',
    file: 'test_a.py',
    at: 'TAX',
    leak: { kind: 'env', label: "os.environ['TAX']", after: "'1'" },

    marked: code`
      |import os
      |
      -def test_sets():
      -    os.environ["TAX"] = "1"
      +def test_sets(monkeypatch):
      +    monkeypatch.setenv("TAX", "1")
    `,
  },
  {
    title: 'all entries where the statement names no key',
    runner: 'pytest',
    file: 'test_a.py',
    at: 'clear',
    leak: { label: "SHELLS['bash'] in shells.py", before: '1' },

    marked: code`
      +import pytest
      +
      |from shells import SHELLS
      |
      |
      +@pytest.fixture(autouse=True)
      +def restore_shells():
      +    original_shells = SHELLS.copy()
      +    yield
      +    SHELLS.clear()
      +    SHELLS.update(original_shells)
      +
      +
      |def test_none():
      |    SHELLS.clear()
    `,
  },
  {
    title: "unittest's own hooks, with those of its base",
    runner: 'pytest',
    file: 'test_a.py',
    at: 'chdir',
    leak: { kind: 'cwd', label: 'os.getcwd()' },

    marked: code`
      |import os
      |
      |class Files(ShopTestCase):
      +    def setUp(self):
      +        super().setUp()
      +        self.original_cwd = os.getcwd()
      +
      +    def tearDown(self):
      +        os.chdir(self.original_cwd)
      +        super().tearDown()
      +
      |    def test_moves(self):
      |        os.chdir('..')
    `,
  },
  {
    title: 'a fixture without its scope',
    runner: 'pytest',
    file: 'test_a.py',
    at: 'append',
    leak: { label: 'cart', before: '[]', circumstance: { what: 'fixture', name: 'cart', scope: 'session' } },

    marked: code`
      -@pytest.fixture(name="cart", scope="session")
      +@pytest.fixture(name="cart")
      |def _cart():
      |    return []
      |
      |def test_adds(cart):
      |    cart.append(1)
    `,
  },
  {
    title: 'an around hook for a saved value',
    runner: 'rspec',
    file: 'a_spec.rb',
    at: 'currency',
    leak: { label: '@currency in Shop', before: ':usd', after: ':eur' },

    marked: code`
      |RSpec.describe Shop do
      +  around do |example|
      +    original_currency = Shop.currency
      +    example.run
      +    Shop.currency = original_currency
      +  end
      +
      |  it('sells') { Shop.currency = :eur }
      |end
    `,
  },
  {
    title: "Rails' own teardown",
    runner: 'minitest',
    file: 'a_test.rb',
    at: 'freeze',
    leak: { label: '@stack in Timecop', distance: 1, isPrivate: true },

    marked: code`
      |class ShopTest < ActiveSupport::TestCase
      +  teardown { Timecop.return }
      +
      |  test "opens" do
      |    Timecop.freeze(noon)
      |  end
      |end
    `,
  },
];

const remediesOn = ({ file, others, ...sample }: Marked, text: string) =>
  remediesFor({ ...sample, files: { [file]: text, ...others } });

describe('the first remedy', () => {
  it.each(SAMPLES)('is $title', async (sample) => {
    const { before, after } = versionsOf(sample.marked);
    expect((await remediesOn(sample, before))[0]).toBe(after);
  });

  it('is the same however the file was saved', async () => {
    const ways = fc.record({ crlf: fc.boolean(), mark: fc.boolean(), tabs: fc.boolean(), ending: fc.boolean() });
    const indented = SAMPLES.filter(({ marked }) => /^[-|] /m.test(marked));
    const property = fc.asyncProperty(
      fc.constantFrom(...indented),
      ways,
      async (sample, { crlf, mark, tabs, ending }) => {
        const { before, after } = versionsOf(sample.marked);
        const unit = /^ +/m.exec(before)?.[0] ?? '';
        const saved = (text: string) =>
          (mark ? '\ufeff' : '') +
          text
            .replace(/^ +/gm, (indent) => (tabs ? indent.replaceAll(unit, '\t') : indent))
            .replace(/\n$/, ending ? '\n' : '')
            .replaceAll('\n', crlf ? '\r\n' : '\n');
        expect((await remediesOn(sample, saved(before)))[0]).toBe(saved(after));
      },
    );
    await fc.assert(property, { seed: 26, numRuns: 80 });
  });
});

describe('no remedy', () => {
  const inTest = (statement: string) => ({
    runner: 'jest',
    files: { 'a.test.js': `it('a', () => {\n  ${statement}\n});\n` },
    at: statement,
  });

  it('empties a table that had rows', async () => {
    const effect = { name: 'books', unit: 'row', verb: 'adds' } as const;
    const sample = { ...inTest("db.query('insert into books default values');"), functions: '1.deleteMany/0' };
    const textsFor = async (before: string) =>
      (
        await remediesFor({ ...sample, leak: { kind: 'rows', label: 'table books in PostgreSQL t', before, effect } })
      ).join();
    expect(await textsFor('0 rows')).toMatch(/delete from books'.*deleteMany/s);
    expect(await textsFor('2 rows')).not.toMatch(/delete/);
  });

  it('removes a file outside the project, or one that was there', async () => {
    const countFor = async (leak: object) =>
      (await remediesFor({ ...inTest('save();'), leak: { kind: 'file', label: 'prefs', ...leak } })).length;
    expect([
      await countFor({ isProjectFile: true }),
      await countFor({}),
      await countFor({ isProjectFile: true, before: 'a file' }),
    ]).toEqual([1, 0, 0]);
  });

  it('spells out an old value that is not in the source', async () => {
    const textsFor = async (before: string) =>
      (
        await remediesFor({
          ...inTest("use('b'); // not a"),
          leak: { label: 'host in lib', isPrivate: true, before, after: "'b'" },
        })
      ).join();
    expect(await textsFor("'not a'")).toContain("use('not a')");
    expect(await textsFor("'build-7.internal'")).toBe('');
  });

  it('takes back more than the leak where that is not safe', async () => {
    const sample = {
      ...inTest("jest.spyOn(store, 'save');"),
      leak: { kind: 'mock', label: 'store.save', before: '[Function]' },
      functions: '2.reset/0',
    };
    expect((await remediesFor(sample)).join()).toContain('restoreAllMocks');
    const careful = (await remediesFor({ ...sample, maySweep: false })).join();
    expect(careful).toContain('store.save = originalSave');
    expect(careful).not.toMatch(/AllMocks|reset/);
  });
});
