import { describe, expect, it } from 'vitest';
import { NEAR_LOOK } from '../../../src/search/inspection-policy.js';
import { outcomes } from '../../support/jobs.js';
import { FIRST_LINE, labelsOf, openLab, SETUPS } from './lab.js';

const PASSED = ['polluter', 'victim'];

const SNAPSHOTS = '// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing\n\nexports[`polluter 1`] = `1`;\n';

describe('looking', () => {
  it('calls no getter and no proxy trap, and survives cycles', async () => {
    const { inspect, look, trace } = await openLab(SETUPS.jasmine, {
      onLoad: `let touched = 0; const traps = new Proxy({}, { get: () => () => { touched += 1; } });
        const loop = { get price() { return (touched += 1); }, proxy: new Proxy({}, traps) }; loop.self = loop;
        loop.child = Object.create(new Proxy({}, traps)); loop.call = new Proxy(() => {}, traps);
        loop.list = [loop, new Map([[loop, loop]])]; Object.defineProperty(loop.list, 0, { get: () => ++touched });`,
      polluter: ['globalThis.loop = app.settings.loop = loop;'],
      victim: ['touched === 0'],
    });
    const { run, found } = await look();
    const others = [await inspect({ task: 'changes' }), await trace(found)];

    expect(labelsOf(found)).toEqual(['globalThis.loop', 'settings.loop in lib/app.js']);
    for (const each of [run, ...others]) expect(outcomes(each), each.output).toEqual(PASSED);
  });

  it('works while the built-ins that it needs are patched', async () => {
    const patched = [
      'Object.getOwnPropertyNames',
      'Array.prototype.flatMap',
      'Reflect.defineProperty',
      'fs.readdirSync',
    ];
    const { look } = await openLab(SETUPS.jasmine, {
      polluter: patched.map((member) => `${member} = () => { throw new Error('patched'); };`),
      victim: patched.map((member) => `!String(${member}).includes('patched')`),
    });
    const { run, found } = await look(true);

    expect(labelsOf(found)).toEqual(patched.sort());
    expect(outcomes(run)).toEqual(PASSED);
  });
});

describe('a near look', () => {
  const script = {
    onLoad: "const kit = require('kit'); let user = 'guest';",
    polluter: ["user = 'root'; app.state().visited.set(1, 2);", 'kit.defaults.port = 1; kit.next();'],
    victim: [],
    files: {
      'test/node_modules/kit/index.js': 'let last = 0; exports.next = () => ++last; exports.defaults = { port: 80 };',
    },
  };

  it("has the whole look's names and ids, but not the closures of packages", async () => {
    const { look, undo } = await openLab({ ...SETUPS.jest, header: '' }, script);
    const [near, whole] = [await look(false, true), await look()];

    expect(near.run.inspected.bounds).toEqual([NEAR_LOOK.bound]);
    expect(labelsOf(near.found)).toEqual([
      'defaults.port in kit',
      'user in test/shop.test.js',
      'visited.get(1) in lib/app.js',
    ]);
    expect(whole.found.filter(({ label }) => label !== 'last in kit')).toEqual(near.found);
    expect(whole.found).toHaveLength(4);
    const { undone } = (await undo(near.found)).inspected;
    expect(new Set(undone)).toEqual(new Set(near.found.map(({ id }) => id)));
  });

  it('is a whole one where the runner does not give the running test', async () => {
    const files = { 'spec/node_modules/kit/index.js': script.files['test/node_modules/kit/index.js'] };
    const { run, found } = await (await openLab(SETUPS.jasmine, { ...script, files })).look(false, true);
    expect([run.inspected.bounds, found.length]).toEqual([[], 4]);
  });
});

const LIBRARY = `let ran = 0;
const secrets = new WeakMap();
class Vault { #open = false; constructor() { secrets.set(this, 0); } open() { this.#open = true; secrets.set(this, 1); } isShut() { return !this.#open && !secrets.get(this); } }
exports.vault = new Vault();
exports.view = new Proxy({ hits: 0 }, {});
exports.bound = function () { return this.n++; }.bind({ n: 0 });
exports.ran = () => ran;
exports.taken = (() => { let total = 0; return async ({ by }) => (total += by); })();
exports.defaulted = (() => { let sum = 0; return (by = (ran += 1)) => (sum += by); })();
exports.steps = (() => { let step = 0; return function* () { yield ++step; }; })();
exports.ports = {};
`;

describe.each(['jasmine', 'jest'] as const)('inside a package, on %s', (name) => {
  it('finds and undoes what is hidden, and runs none of its code', async () => {
    const { look, undo, trace } = await openLab(
      { ...SETUPS[name], header: '' },
      {
        onLoad: "const kit = require('../lib/kit.js');",
        polluter: [
          'kit.vault.open();',
          'kit.view.hits += 1; kit.bound();',
          'await kit.taken({ by: 1 }); kit.defaulted(1); kit.steps().next();',
          'kit.ports[String(process.hrtime.bigint())] = 1;',
        ],
        victim: [
          'kit.vault.isShut() && kit.view.hits === 0 && kit.bound() === 0',
          'await kit.taken({ by: 1 }) === 1 && kit.defaulted(1) === 1 && kit.steps().next().value === 1',
          'Object.keys(kit.ports).length === 0 && kit.ran() === 0',
        ],
        files: { 'lib/kit.js': "module.exports = { ...require('kit') };", 'lib/node_modules/kit/index.js': LIBRARY },
      },
    );
    const { found } = await look();

    expect(labelsOf(found).map((label) => label.replace(/\d+/, 'N'))).toEqual([
      'bound.this.n in lib/kit.js',
      "ports['N'] in lib/kit.js",
      'secrets.get(vault) in kit (through taken in lib/kit.js)',
      'step in kit (through steps in lib/kit.js)',
      'sum in kit (through defaulted in lib/kit.js)',
      'total in kit (through taken in lib/kit.js)',
      'vault.#open in lib/kit.js',
      'view.hits in lib/kit.js',
    ]);
    const undone = await undo(found);
    expect(outcomes(undone), undone.output).toEqual(PASSED);
    const field = found.filter(({ label }) => label.includes('#open'));
    expect((await trace(field)).inspected.wrote).toMatchObject([{ line: FIRST_LINE }]);
  });
});

it('on Bun, undoes a top-level variable of a package', async () => {
  const { look } = await openLab(SETUPS.bun, {
    onLoad: "import { next } from '../lib/node_modules/ids/index.mjs';",
    polluter: ['next();'],
    victim: ['next() === 1'],
    files: { 'lib/node_modules/ids/index.mjs': 'var step = 1, last = 0; export const next = () => (last += step);' },
  });
  const { run, found } = await look(true);

  expect([labelsOf(found), outcomes(run)]).toEqual([['last in ids'], PASSED]);
});

describe('undoing', () => {
  it("never undoes the inside of a connection, but may that of Mongoose's models as a last resort", async () => {
    const client = 'module.exports = new (class { used = 0; })();';
    const { look } = await openLab(SETUPS.jasmine, {
      onLoad: "const db = require('../lib/db.js');",
      polluter: ['db.pg.used = db.mongoose.used = 1;'],
      victim: [],
      files: {
        'lib/db.js': "module.exports = { pg: require('pg'), mongoose: require('mongoose') };",
        'lib/node_modules/pg/index.js': client,
        'lib/node_modules/mongoose/index.js': client,
      },
    });
    const { run, found } = await look(true);

    expect(found.map(({ label, distance, lasting }) => [label, distance, lasting]).sort()).toEqual([
      ['used in mongoose', 2, undefined],
      ['used in pg', 2, true],
    ]);
    expect(run.inspected.undone).toEqual([]);
  });

  it('leaves a property locked unless it is undone', async () => {
    const { look, undo } = await openLab(SETUPS.jasmine, {
      polluter: ['a', 'b'].map((key) => `Object.defineProperty(app.settings, '${key}', { value: 1 });`),
      victim: ['!app.settings.a', "!Reflect.deleteProperty(app.settings, 'b')"],
    });
    const { found } = await look();
    const undone = await undo(found.filter(({ label }) => label.startsWith('settings.a ')));
    expect(outcomes(undone), undone.output).toEqual(['polluter', 'victim']);
  });

  it('takes a snapshot counter back', async () => {
    const { look, undo } = await openLab(
      { ...SETUPS.jest, header: '' },
      {
        polluter: ['expect(1).toMatchSnapshot();'],
        victim: ["!expect.getState().snapshotState._counters.get('polluter')"],
        files: { 'test/__snapshots__/shop.test.js.snap': SNAPSHOTS },
      },
    );
    const { run, found } = await look();
    expect(outcomes(run), run.output).toEqual(['polluter', 'victim (failed)']);
    const undone = await undo(found.filter(({ label }) => label === "the snapshot counter of 'polluter'"));
    expect(outcomes(undone), undone.output).toEqual(['polluter', 'victim']);
  });

  it('brings back the real process.env, and the time zone', async () => {
    const { look } = await openLab(SETUPS.jasmine, {
      onLoad: 'const { env } = process; const offset = new Date(0).getTimezoneOffset();',
      polluter: ["process.env.TZ = 'Pacific/Apia';", 'process.env = { ...process.env };'],
      victim: ['process.env === env', 'new Date(0).getTimezoneOffset() === offset'],
    });
    const { run, found } = await look(true);

    expect(labelsOf(found)).toEqual(['process.env', 'process.env.TZ', 'the time zone in effect']);
    expect(outcomes(run), run.output).toEqual(PASSED);
  });

  it('clears what is pending on a fake clock, and takes back a jest.doMock', async () => {
    const { look } = await openLab(
      { ...SETUPS.jest, header: '' },
      {
        onLoad: 'jest.useFakeTimers();',
        polluter: ['setTimeout(() => {}, 5);', "jest.doMock('../lib/rate.js', () => 0);"],
        victim: ['jest.getTimerCount() === 0', "require('../lib/rate.js') === 1"],
        files: { 'lib/rate.js': 'module.exports = 1;' },
      },
    );
    const { run, found } = await look(true);

    expect(labelsOf(found)).toEqual(['jest.mock of lib/rate.js', 'pending fake timers']);
    expect(outcomes(run), run.output).toEqual(PASSED);
  });
});

describe('Vitest', () => {
  it.each(['threads', 'vmThreads'])('proves a variable and a mocked module in the pool %s', async (pool) => {
    const { look } = await openLab(
      { ...SETUPS.vitest, header: "import { it, vi } from 'vitest'; import { rate } from '../lib/rate.js';" },
      {
        onLoad: "vi.mock('../lib/rate.js', () => ({ rate: vi.fn(() => 1) }));",
        polluter: ["app.setCurrency('EUR');", 'rate.mockReturnValue(0);'],
        victim: ["app.state().currency === 'USD'", 'rate() === 1'],
        files: {
          'lib/rate.js': 'export const rate = 2;',
          'vitest.config.js': `export default { test: { pool: '${pool}' } };`,
        },
      },
    );
    const { run, found } = await look(true);

    expect(labelsOf(found)).toEqual(['calls in lib/app.js', 'currency in lib/app.js', 'rate in lib/rate.js(mocked)']);
    expect(outcomes(run), run.output).toEqual(PASSED);
  });
});
