import { expect, it } from 'vitest';
import { parseUrl } from '../../../src/stores/servers/address.js';
import { Fence } from '../../../src/stores/servers/fence.js';
import { includesStranger, unexplained } from '../../../src/stores/servers/other-clients.js';
import { mayWriteUnnamed } from '../../../src/stores/servers/unnamed-writes.js';

it.each([
  ['select count(*), now() from books where id in (1, 2)', false],
  ["begin; insert into books (title) values ('f(x)'); commit", false],
  ['/* app */ set timezone = utc', false],
  ['select add_book($1)', true],
  ['select * from shop.checkout(1)', true],
  ['call restock()', true],
  ['select 1; alter table books add n int', true],
])('tells whether %j may write to what it does not name', (sql, may) => {
  expect(mayWriteUnnamed(sql)).toBe(may);
});

it('explains a changed table by a statement, or by a foreign key that leads to it', () => {
  const drifts = ['shop.Books', 'loans', 'visits'].map((name) => {
    const entry = { kind: 'table' as const, name, shape: [], rows: [] };
    return { before: entry, after: entry };
  });
  expect(unexplained(drifts, new Set(['books']), [{ name: 'loans', source: 'shop.Books' }])).toEqual(['visits']);
});

it.each([
  ['has been idle all along', { idleMs: 9000, ageMs: 1e9 }, 0, false],
  ['is older than the run', { idleMs: 10, ageMs: 1e9 }, 5, true],
  ['may be that of a warm process', { idleMs: 10, ageMs: 1 }, 1, false],
  ['has outlived all processes of ours', { idleMs: 10, ageMs: 1 }, 0, true],
])('judges a session that %s', (_, session, own, isStranger) => {
  expect(includesStranger([session], 1000, () => own)).toBe(isStranger);
});

it('lets a probe, also of a resumed run, use what the suite used, what is new, and local test databases', async () => {
  const journal = new Map<string, unknown[]>();
  const memory = {
    stored: <Value>(key: string) => (journal.get(key) ?? []) as Value[],
    write: (key: string, value: unknown) => void journal.set(key, [...(journal.get(key) ?? []), value]),
  };
  const at = (place: string) => parseUrl(`postgres://${place}`).address;
  const first = new Fence(memory);
  first.expect('suite');
  await first.survey(at('db/ci'), async () => ['ci', 'shop', 'shop_test']);
  first.admits(at('db/ci'), 'use', false);
  const resumed = new Fence(memory);
  resumed.expect('probe');
  const places = ['db/ci', 'db/run_7', 'localhost/a_test', 'db/shop', 'db/shop_test', 'localhost/dev'];

  expect(places.filter((place) => resumed.admits(at(place), 'use', false))).toEqual(places.slice(0, 3));
  expect(resumed.admits(at('db/ci'), 'drop', false)).toBe(false);
});

it('keeps a first run of a part of the suite to local test databases, and leaves the rest to the whole suite', () => {
  const fence = new Fence({ stored: () => [], write() {} });
  const admits = (place: string) => fence.admits(parseUrl(`postgres://localhost/${place}`).address, 'use', false);
  fence.expect('part');
  expect([admits('shop_test'), admits('shop'), fence.stops]).toEqual([true, false, 1]);
  fence.expect('suite');
  expect([admits('shop'), fence.refused]).toEqual([true, []]);
});
