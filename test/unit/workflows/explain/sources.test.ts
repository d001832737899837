import { expect, it } from 'vitest';
import { isWrittenInTeardown, waysToSet } from '../../../../src/workflows/explain/making.js';
import { writesLike } from '../../../../src/workflows/explain/other-writers.js';

const MONEY = `let rate = 1;
export function configure(next) {
  rate = next;
}
export function double(times) {
  rate = rate * times;
}
export const resetMoney = () => {
  rate = 1;
};`.split('\n');

it.each([
  [['configure'], 'configure'],
  [['double'], undefined],
  [[], undefined],
])('takes for a setter only a function that was called, and assigns its argument: %j', (calls, setter) => {
  expect(waysToSet(MONEY, 'rate', calls)).toEqual({ setter, reset: 'resetMoney' });
});

it.each([
  ["  settings.locale = 'de';", true],
  ["  setLocale('de');", true],
  ["  expect(settings.locale === 'de');", false],
])('takes %j for another writer: %s', (line, expected) => {
  expect(writesLike('settings.locale in lib/app.js', "  setLocale('fr');").test(line)).toBe(expected);
});

it.each([
  ['Shop.logger', true],
  ['Shop.mailer', false],
])('blames a teardown that assigns to %s: %s', (name, expected) => {
  const source = ['describe "a" do', '  before { Shop.logger = fake }', `  after { ${name} = nil }`, 'end'];
  expect(isWrittenInTeardown(source, 2)).toBe(expected);
});
