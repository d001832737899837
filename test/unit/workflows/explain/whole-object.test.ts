import { expect, it } from 'vitest';
import { asOneChange } from '../../../../src/workflows/explain/whole-object.js';

const changesOf = (label: (name: string) => string) =>
  [...'abcde'].map((name) => ({
    id: name,
    holder: 'one',
    kind: 'export',
    label: label(name),
    distance: 0 as const,
    after: '1',
  }));

it.each([
  [(name: string) => `keypad.STANDARD.${name}`, 'keypad.STANDARD'],
  [(name: string) => `settings.mail.${name} in lib/app.js`, 'settings.mail in lib/app.js'],
  [(name: string) => `App::SETTINGS[:${name}]`, 'App::SETTINGS'],
  [(name: string) => `cache.get('x.${name}') in a.js`, 'cache in a.js'],
  [(name: string) => `${name} in lib/app.js`, undefined],
  [(name: string) => `${name}.rate`, undefined],
])('names the object that labels have in common (%#)', (label, expected) => {
  expect(asOneChange(changesOf(label))?.label).toBe(expected);
});

it('shows a few of its members, and counts the rest', () => {
  expect(asOneChange(changesOf((name) => `tax.${name}`))?.after).toBe('{ a: 1, b: 1, c: 1, and 2 more }');
});
