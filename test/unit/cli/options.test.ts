import { Command } from 'commander';
import { expect, it } from 'vitest';
import { withProbeOptions } from '../../../src/cli/options.js';

function budgetOf(text: string) {
  const command = new Command().exitOverride().configureOutput({ writeErr: () => {} });
  return withProbeOptions(command).parse(['--budget', text], { from: 'user' }).opts().budget;
}

it.each([
  ['15', 15_000],
  ['250ms', 250],
  ['1.5m', 90_000],
  ['1m30', 90_000],
  ['1h30m', 5_400_000],
])('reads the time %s', (text, milliseconds) => expect(budgetOf(text)).toBe(milliseconds));

it.each(['0', '1,5s', '10x', 'soon', '9999h'])('refuses the time %s', (text) => {
  expect(() => budgetOf(text)).toThrow('Give a time such as');
});
