// Prints the flags of the Mocha in the given folder, from the table that it gives to its parser.
import type { Option } from '../../../../src/protocol/option-table.cjs';
import { loadFromMocha } from './internals.cjs';

interface Metadata {
  types: Record<string, string[]>;
  aliases: Record<string, string[]>;
}

/** Mocha hands Node's flags to Node, and takes no word after them but for these. */
const NODE_LOADERS = ['loader', 'import', 'experimental-loader'];

const { types, aliases } = loadFromMocha<Metadata>(process.argv[2] ?? '', 'cli/run-option-metadata');
const own = Object.entries(types).flatMap(([type, names]) =>
  names.map(
    (name): Option => ({ names: [name, ...(aliases[name] ?? [])], takes: type === 'boolean' ? 'nothing' : 'one' }),
  ),
);
const ofNode = [...process.allowedNodeEnvironmentFlags]
  .map((flag) => flag.replace(/^-+/, ''))
  .filter((name) => !name.startsWith('no-') && !own.some(({ names }) => names.includes(name)))
  .map((name): Option => ({ names: [name], takes: NODE_LOADERS.includes(name) ? 'one' : 'nothing' }));
console.log(JSON.stringify([...own, ...ofNode]));
