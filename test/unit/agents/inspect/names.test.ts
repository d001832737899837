import { expect, it } from 'vitest';
import { variableBehind } from '../../../../agents/node/inspect/engines/accessors.cjs';
import { importedName } from '../../../../agents/node/inspect/graph/module-names.cjs';

it.each([
  ['get() { return val; }', 'set(next) { const old = val; val = next; }', 'val'],
  ['get() { return this.val; }', 'set(next) { this.val = next; }', undefined],
])('finds the variable behind %s', (getter, setter, variable) => {
  expect(variableBehind(getter, setter)).toBe(variable);
});

it.each([
  ["import cart from '../src/store';", 'cart'],
  ["import cart, { total } from '@/store/index.js';", 'cart'],
  ["const cart = require('../src/store');", 'cart'],
  ["const total = require('../src/store').total;", undefined],
  ["import cart from './store';", undefined],
])('reads the name of src/store/index.js from %s', (text, name) => {
  const module = { name: 'src/store/index.js', file: '/shop/src/store/index.js', own: true };
  expect(importedName(text, 'test/a.js', module as never)).toBe(name);
});
