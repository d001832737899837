import path from 'node:path';
import { expect, it } from 'vitest';
import { outcomes } from '../../support/jobs.js';
import { checkout } from '../../support/project.js';
import { FIRST_LINE, openLab, SETUPS, type Setup } from './lab.js';

const PRICES = `interface Limits { most: number }
export let rate = 1;
export const limits: Limits = { most: 3 };
export function setRate(value: number): void { rate = value; }
`;
const header = "import * as prices from '../lib/prices';";

const COMPILERS: Record<string, Setup> = {
  'ts-jest': {
    ...SETUPS.jest,
    file: 'test/shop.test.ts',
    header,
    modules: path.join(checkout, 'test/toolchains/ts-jest/node_modules'),
    files: {
      'jest.config.json': JSON.stringify({ transform: { '\\.ts$': 'ts-jest' } }),
      'tsconfig.json': JSON.stringify({ compilerOptions: { isolatedModules: true, module: 'commonjs' } }),
    },
  },
  tsx: { ...SETUPS.mocha, format: 'cjs', header, files: { '.mocharc.json': '{ "require": ["tsx/cjs"] }' } },
};

it.each(Object.entries(COMPILERS))('proves and traces what %s has compiled to CommonJS', async (_, setup) => {
  const { look, undo, trace } = await openLab(setup, {
    polluter: ['prices.limits.most = 9;', 'prices.setRate(2);'],
    victim: ['prices.limits.most === 3', 'prices.rate === 1'],
    files: { 'lib/prices.ts': PRICES },
  });
  const { found } = await look();
  found.sort((left, right) => left.label.localeCompare(right.label));

  expect(found.map(({ label }) => label)).toEqual(['limits.most in lib/prices.ts', 'rate in lib/prices.ts']);
  expect(outcomes(await undo(found))).toEqual(['polluter', 'victim']);
  expect((await trace(found)).inspected.wrote).toMatchObject([
    { file: setup.file, line: FIRST_LINE },
    { file: setup.file, line: FIRST_LINE + 1 },
  ]);
});
