import { describe } from 'vitest';
import { itFindsEachLeak, itLooksAtHooks, itUndoesOnlyForTheVictim, type Leak } from '../../conformance/inspection.js';
import { openProject } from '../../support/jobs.js';
import { FIRST_LINE, openPair, SETUPS } from './lab.js';

const EVERYWHERE: Leak[] = [
  ['env', 'process.env.TAX', "process.env.TAX = '1';", '!process.env.TAX'],
  ['global', 'globalThis.discount', 'globalThis.discount = { percent: 5, code: "x" };', '!globalThis.discount'],
  ['builtin', 'Number.prototype.toFixed', "Number.prototype.toFixed = () => '0';", "(1).toFixed(1) === '1.0'"],
  ['builtin', 'fs.statfsSync', 'fs.statfsSync = () => 0;', "fs.statfsSync('.') !== 0"],
  ['export', 'settings.mail.host in lib/app.js', "app.settings.mail.host = 'x';", "app.settings.mail.host !== 'x'"],
  ['export', 'settings.tags in lib/app.js', "app.settings.tags.push('sale');", 'app.settings.tags.length === 1'],
  ['export', 'settings.gone in lib/app.js', 'delete app.settings.gone;', 'app.settings.gone === 1'],
  ['export', 'Mailer.port in lib/app.js', 'app.Mailer.port = 1;', 'app.Mailer.port === 25'],
  ['export', 'Mailer.prototype.send in lib/app.js', 'app.Mailer.prototype.send = () => 0;', 'new app.Mailer().send()'],
  [
    'global',
    "globalThis[Symbol.for('shop')]",
    "globalThis[Symbol.for('shop')] = 1;",
    "!globalThis[Symbol.for('shop')]",
  ],
  ['variable', 'calls in lib/app.js', "app.setCurrency('USD');", 'app.state().calls === 0'],
  ['variable', 'currency in lib/app.js', "app.setCurrency('EUR');", "app.state().currency === 'USD'"],
  ['variable', 'visited.get(1) in lib/app.js', 'app.state().visited.set(1, 2);', 'app.state().visited.size === 0'],
  ['variable', 'user.name in FILE', "user = { name: 'root' };", "user.name === 'guest'"],
  ['listener', "bus (listeners for 'paid') in lib/app.js", "app.bus.on('paid', () => {});", "!app.bus.emit('paid')"],
  ['listener', "process (listeners for 'tick')", "process.on('tick', () => {});", "!process.listenerCount('tick')"],
  ['timer', 'interval timer started in FILE:LINE', 'setInterval(() => {}, 1e6).unref?.();', 'true'],
  [
    'export',
    'settings.fixed in lib/app.js',
    "Object.defineProperty(app.settings, 'fixed', { value: 1 });",
    '!app.settings.fixed',
  ],
  ['global', 'globalThis.stall.open', 'stall.open = false;', 'stall.open'],
  ['cwd', 'process.cwd()', "process.chdir('lib');", "fs.existsSync('lib')"],
];

const IN_A_PAGE: Leak[] = [
  [
    'global',
    'globalThis.navigator.language',
    "Object.defineProperty(navigator, 'language', { value: 'fr' });",
    "navigator.language !== 'fr'",
  ],
  ['global', 'globalThis.document.hasFocus', 'document.hasFocus = () => 7;', 'document.hasFocus() !== 7'],
  [
    'global',
    'globalThis.HTMLMediaElement.prototype.canPlayType',
    'HTMLMediaElement.prototype.canPlayType = () => 7;',
    "document.createElement('video').canPlayType('') !== 7",
  ],
  ['dom', 'document.body.innerHTML', "document.body.innerHTML = '<p>';", "!document.querySelector('p')"],
  ['cookie', 'document.cookie', "document.cookie = 'a=1';", '!document.cookie'],
  ['storage', 'localStorage.cart', "localStorage.setItem('cart', '1');", '!localStorage.length'],
  [
    'listener',
    "window (listeners for 'x')",
    "addEventListener('x', (e) => e.preventDefault());",
    "dispatchEvent(new Event('x', { cancelable: true }))",
  ],
];

const onceValue = (): Leak => ['mock', 'send in FILE', "send.mockReturnValueOnce('lost');", "send() === 'sent'"];
const fakeTimers = (change: string, only = ''): Leak => ['clock', `fake timers${only}`, change, 'Date.now() > 1e12'];
const OWN: Record<keyof typeof SETUPS, { onLoad?: string; leaks: Leak[] }> = {
  mocha: {
    onLoad: "import FakeTimers from '@sinonjs/fake-timers';",
    leaks: [
      [
        'global',
        'globalThis.AbortSignal.timeout',
        'AbortSignal.timeout = () => 7;',
        'AbortSignal.timeout.length === 1',
      ],
      ['exit-code', 'process.exitCode', 'process.exitCode = 0;', 'process.exitCode === undefined'],
      fakeTimers("FakeTimers.install({ toFake: ['Date'] });", ' (Date)'),
    ],
  },
  jasmine: {
    onLoad: "const send = jasmine.createSpy().and.returnValue('sent');",
    leaks: [
      ['export', 'n in lib/lazy.js', "require('../lib/lazy.js').n = 1;", "!require('../lib/lazy.js').n"],
      ['mock', 'send in FILE', "send.and.returnValue('lost');", "send() === 'sent'"],
      fakeTimers('jasmine.clock().install().mockDate(new Date(0));'),
    ],
  },
  node: {
    onLoad: "import { till } from '../lib/till.js';",
    leaks: [
      ['variable', 'till.#cash in lib/till.js', 'till.add();', 'till.add() === 1'],
      fakeTimers("mock.timers.enable({ apis: ['Date'] });", ' (Date)'),
    ],
  },
  jest: {
    onLoad:
      "const send = jest.fn(() => 'sent'); const log = jest.fn(); const http = Object.assign(jest.fn(), { get: jest.fn() }); const load = jest.fn().mockReturnValue({ n: 1 }); load();",
    leaks: [
      ['mock', 'http.get in FILE', 'http.get.mockReturnValue(7);', '!http.get()'],
      ['variable', 'load().n in FILE', 'load.mock.results[0].value.n = 2;', 'load().n === 1'],
      onceValue(),
      ['calls', 'log (recorded calls) in FILE', 'log();', 'log.mock.calls.length === 0'],
      ['mock', 'Math.random', "jest.spyOn(Math, 'random').mockReturnValue(2);", 'Math.random() < 1'],
      ...IN_A_PAGE,
      fakeTimers('jest.useFakeTimers({ now: 0 });'),
    ],
  },
  vitest: {
    onLoad: "const send = vi.fn(() => 'sent');",
    leaks: [
      onceValue(),
      [
        'module-mock',
        'vi.doMock of lib/rate.js',
        "vi.doMock('../lib/rate.js', () => ({ rate: () => 0 }));",
        "(await import('../lib/rate.js')).rate() === 1",
      ],
      ['global', 'globalThis.innerWidth', 'window.innerWidth = 1;', 'innerWidth > 1'],
      ...IN_A_PAGE,
      fakeTimers('vi.useFakeTimers({ now: 0 });'),
    ],
  },
  bun: {
    onLoad: "import { rate } from '../lib/rate.js'; const send = jest.fn(() => 'sent');",
    leaks: [
      onceValue(),
      ['exit-code', 'process.exitCode', 'process.exitCode = 3;', '!process.exitCode'],
      [
        'module-mock',
        'mock.module of lib/rate.js',
        "mock.module('../lib/rate.js', () => ({ rate: () => 0 }));",
        'rate() === 1',
      ],
      [
        'server',
        'server on port PORT, started in FILE:LINE',
        'Bun.serve({ port: 0, hostname: "127.0.0.1", fetch() {} }).unref();',
        'true',
      ],
      fakeTimers('jest.setSystemTime(new Date(1000));'),
    ],
  },
};

describe.each(Object.keys(SETUPS) as (keyof typeof SETUPS)[])('on %s', (name) => {
  itFindsEachLeak({
    leaks: [...EVERYWHERE, ...OWN[name].leaks],
    open: (leaks) =>
      openPair(SETUPS[name], {
        onLoad: `${OWN[name].onLoad ?? ''}let user = { name: 'guest' }; globalThis.stall = { open: true }; process.env.LOADED = '1';`,
        polluter: leaks.map(([, , change]) => change),
        victim: leaks.map(([, , , holds]) => holds),
        files: {
          'lib/lazy.js': 'exports.n = 0;',
          'lib/till.js': 'export const till = new (class { #cash = 0; add() { return (this.#cash += 1); } })();',
          'lib/rate.js': 'export function rate() { return 1; }',
        },
      }),
    firstLine: FIRST_LINE,
    farthest: 0,
    inFirstRun: EVERYWHERE.slice(0, 9).flatMap(([, label]) => (label.startsWith('fs.') ? [] : label)),
  });
});

describe('the stretch', () => {
  const { runner, file } = SETUPS.jasmine;
  const open = (source: string, culprit: string[]) => async () => ({
    ...(await openProject(runner, { [file]: source })),
    culprit: { file, name: culprit },
    victim: { file, name: ['shop', 'victim'] },
  });

  itUndoesOnlyForTheVictim(
    open(
      `const folders = { a: 'real', b: 'real' };
      afterAll(() => require('fs').writeFileSync('seen', folders.a));
      it('polluter', () => { folders.a = 'own'; });
      describe('shop', () => {
        beforeAll(() => { folders.b = 'own'; });
        it('victim', () => expect(folders).toEqual({ a: 'real', b: 'own' }));
      });`,
      ['polluter'],
    ),
    { untilVictim: true },
  );

  itLooksAtHooks(
    open(
      `const { env } = process;
      describe('cart', () => {
        beforeAll(() => { env.BEFORE = '1'; });
        afterAll(() => { env.AFTER = '1'; });
        it('polluter', () => {});
      });
      describe('shop', () => {
        beforeAll(() => { env.OWN = '1'; });
        it('victim', () => expect([env.BEFORE, env.AFTER, env.OWN].join()).toBe(',,1'));
      });`,
      ['cart', 'polluter'],
    ),
  );
});
