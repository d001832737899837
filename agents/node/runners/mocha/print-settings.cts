// Prints what the Mocha in the given folder makes of its config and of the flags that follow, but for its defaults.
import { loadFromMocha } from './internals.cjs';

type Settings = Record<string, unknown>;

const [, , folder = '', ...args] = process.argv;
const { loadOptions } = loadFromMocha<{ loadOptions(args: string[]): Settings }>(folder, 'cli/options');
const text = (value: unknown): string =>
  JSON.stringify(value, (_, each) => (each instanceof RegExp ? `${each}` : each));
const defaults = loadOptions(['--no-config', '--no-package']);
const settings = Object.entries(loadOptions(args)).filter(([name, value]) => text(value) !== text(defaults[name]));
console.log(`\n${text(Object.fromEntries(settings))}`);
process.exit();
