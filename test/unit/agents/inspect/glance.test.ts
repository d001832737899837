import { EventEmitter } from 'node:events';
import { expect, it } from 'vitest';
import { type Root, TURN } from '../../../../agents/node/inspect/graph/facet.cjs';
import { Glance } from '../../../../agents/node/inspect/graph/glance.cjs';
import type { ChangesRules } from '../../../../src/protocol/job.cjs';
import { withRules } from '../../../../src/search/inspection-policy.js';

const rules = withRules({ task: 'changes' }, []).rules as ChangesRules;

function glanceAt(value: object, settings: Partial<Root> = {}) {
  const name = { text: '', home: 'lib/app.js', kind: '', distance: 0 } as const;
  const glance = new Glance(rules).extend([{ key: '', value, name, turn: TURN.own, ...settings }]);
  return () => glance.changes().map((label) => label.replace(/ in lib\/app\.js$/, ''));
}

it('reports each change once, and watches a new value from then on', () => {
  const app = { settings: { mail: { host: 'localhost' } }, bus: new EventEmitter() };
  const changes = glanceAt(app);
  app.settings.mail = { host: 'x' };
  app.bus.on('paid', () => {});
  expect(changes().sort()).toEqual(["bus (listeners for 'paid')", 'settings.mail']);
  expect(changes()).toEqual([]);

  app.settings.mail.host = 'y';
  expect(changes()).toEqual(['settings.mail.host']);
});

it('notices one member in the place of another', () => {
  const app: Record<string, number> = { a: 1 };
  const changes = glanceAt(app);
  delete app.a;
  app.b = 1;

  expect(changes()).toEqual(['a', 'b']);
});

it('shows no key of a Map, which may be a secret', () => {
  const user = { visits: 0 };
  const app = { sessions: new Map([['hunter2', user]]) };
  const changes = glanceAt(app);
  app.sessions.set('hunter3', user);
  user.visits = 1;

  expect(changes()).toEqual(['sessions', 'sessions.visits']);
});

it('takes `undefined` for no property', () => {
  const app = {};
  const changes = glanceAt(app);
  Object.assign(app, { user: undefined });

  expect(changes()).toEqual([]);
});

it('enters only what a global has newly got, and passes over what is skipped or unread', () => {
  const global = { old: { n: 0 }, added: { n: 0 }, runner: 0, lazy: 0 };
  const changes = glanceAt(global, { levels: 0, levelsOfNew: 5, skips: (key) => key === 'runner', unread: /^lazy$/ });
  global.added = { n: 0 };
  expect(changes()).toEqual(['added']);

  global.old.n = global.added.n = global.runner = global.lazy = 1;
  expect(changes()).toEqual(['added.n']);
});

it('leaves out what is deep or large, and runs no getter and no trap', () => {
  let calls = 0;
  const deep = { n: 0 };
  const app = {
    a: { b: { c: { d: { e: { deep } } } } },
    table: Object.fromEntries(Array.from({ length: rules.mostMembers + 1 }, (_, at) => [at, 0])),
    proxy: new Proxy({}, new Proxy({}, { get: () => () => ++calls })),
    get price() {
      return ++calls;
    },
  };
  const changes = glanceAt(app);
  deep.n = app.table[0] = 1;

  expect([changes(), calls]).toEqual([[], 0]);
});
