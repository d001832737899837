import { describe, expect, it } from 'vitest';
import { Baseline, redo, undo } from '../../../../agents/node/inspect/graph/baseline.cjs';
import { bytes, entries, items, time } from '../../../../agents/node/inspect/graph/collections.cjs';
import { Describer } from '../../../../agents/node/inspect/graph/describe.cjs';
import { type Root, TURN, type Walkable } from '../../../../agents/node/inspect/graph/facet.cjs';
import { Follower } from '../../../../agents/node/inspect/graph/follower.cjs';
import { preserve } from '../../../../agents/node/inspect/graph/preserve.cjs';
import { properties } from '../../../../agents/node/inspect/graph/properties.cjs';
import { Walk } from '../../../../agents/node/inspect/graph/walk.cjs';
import type { WalkBudget } from '../../../../src/protocol/job.cjs';

const FACETS = [properties(() => false), items, entries, time, bytes];
const graph: Walkable = {
  facetsOf: () => FACETS,
  foreignObjects: () => [Object, Function, Map, Set, Date, Uint8Array].map(({ prototype }) => prototype),
};

const rootOf = (value: object): Root => ({
  key: 'app',
  value,
  name: { text: 'app', home: 'lib/app.js', kind: 'export', distance: 0 },
  turn: TURN.own,
});

function walk(app: object, budget: Partial<WalkBudget> = {}) {
  const baseline = new Baseline();
  new Walk(graph, baseline, { objects: 1000, levels: 20, seconds: 60, ...budget }).extend([rootOf(app)]);
  const changes = () => baseline.differences().map((one) => new Describer(baseline, {}).describe(one));
  return { baseline, changes };
}

const shop = () => ({
  mail: { host: 'localhost' } as Record<string, string>,
  tags: ['new'],
  seen: new Set([1]),
  prices: new Map([['tea', { cents: 300 }]]),
  opened: new Date(0),
  key: new Uint8Array([1]),
});

describe('the walk', () => {
  it.each<
    [label: string, before: string | undefined, after: string | undefined, (app: ReturnType<typeof shop>) => void]
  >([
    ['app.mail.host', "'localhost'", "'x'", (app) => Object.assign(app.mail, { host: 'x' })],
    ["app.mail['reply-to']", undefined, "'x'", (app) => Object.assign(app.mail, { 'reply-to': 'x' })],
    ['app.mail.host', "'localhost'", undefined, (app) => delete app.mail.host],
    ['app.tags', "['new']", "['new', 'sale']", (app) => app.tags.push('sale')],
    ['app.seen', '[1]', '[]', (app) => app.seen.clear()],
    ["app.prices.get('tea').cents", '300', '0', (app) => Object.assign(app.prices.get('tea') ?? {}, { cents: 0 })],
    ["app.prices.get('tea')", '{cents: 300}', undefined, (app) => app.prices.clear()],
    ['app.opened', 'Date 1970-01-01T00:00:00.000Z', 'Date 1970-01-01T00:00:01.000Z', (app) => app.opened.setTime(1000)],
    ['app.key (its bytes)', '[1]', '[2]', (app) => app.key.fill(2)],
  ])('finds, labels and undoes %s: %s → %s', (label, before, after, change) => {
    const app = shop();
    const { baseline, changes } = walk(app);
    change(app);

    expect(changes()).toMatchObject([{ label: `${label} in lib/app.js`, before, after }]);
    expect(undo(baseline.differences())).toHaveLength(1);
    expect(app).toEqual(shop());
  });

  it('makes an undone change again, unless the slot was written since', () => {
    const app = { a: 'real', b: 'real' };
    const { baseline } = walk(app);
    Object.assign(app, { a: 'own', b: 'own' });
    const undone = undo(baseline.differences());
    app.b = 'later';
    redo(undone);

    expect(app).toEqual({ a: 'own', b: 'later' });
  });

  it('names an object in a cycle by the shortest way, and calls no getter', () => {
    let calls = 0;
    const inner = {
      n: 0,
      app: {},
      get price() {
        return ++calls;
      },
    };
    const app = { far: { inner }, inner };
    inner.app = app;
    const { changes } = walk(app);
    inner.n = 1;

    expect([changes().map(({ label }) => label), calls]).toEqual([['app.inner.n in lib/app.js'], 0]);
  });

  it('sees that an object was frozen, and does not claim to have undone it', () => {
    const app = {};
    const { baseline, changes } = walk(app);
    Object.freeze(app);

    expect(changes()).toMatchObject([{ label: 'Object.isFrozen(app) in lib/app.js', lasting: true }]);
    expect(undo(baseline.differences())).toEqual([]);
  });

  it('shows a difference that lies beyond the end of a long value', () => {
    const app = { page: `${'word '.repeat(1000)}a` };
    const { changes } = walk(app);
    app.page = `${'word '.repeat(1000)}b`;

    expect(changes()).toMatchObject([{ after: expect.stringMatching(/^'….{0,300}b'$/) }]);
  });

  it.each([
    [{ levels: 1 }, '1 levels'],
    [{ objects: 2 }, '2 objects'],
    [{ seconds: -1 }, '-1 seconds'],
  ])('stops at %o, and says so', (budget, bound) => {
    const app = { a: { b: { n: 0 } } };
    const { baseline, changes } = walk(app, budget);
    app.a.b.n = 1;

    expect([changes(), [...baseline.bounds]]).toEqual([[], [bound]]);
  });
});

it('finds a slot again by its id, also behind a key that is new in each process', () => {
  const [first, second] = [{ n: 0 }, { n: 0 }];
  const { changes } = walk({ 40123: first });
  first.n = 1;
  const ids = changes().map(({ id }) => id);
  const baseline = new Baseline();
  new Follower(graph, baseline, ids).extend(() => [rootOf({ 51234: second })]);
  second.n = 1;

  expect([ids.length, baseline.differences().map((one) => baseline.idOf(one))]).toEqual([1, ids]);
});

it('preserves a value in the very same objects', () => {
  const app = shop();
  const { mail } = app;
  const restore = preserve(app);
  mail.host = 'x';
  app.mail = {};
  app.tags.pop();
  app.prices.clear();
  restore();

  expect(app).toEqual(shop());
  expect(app.mail).toBe(mail);
});
