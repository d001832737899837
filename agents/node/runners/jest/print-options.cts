// Prints the flags of the Jest in the given folder, from the table that it gives to its parser.
import { createRequire } from 'node:module';
import path from 'node:path';
import { kebabCase, type Option } from '../../../../src/protocol/option-table.cjs';

type Table = Record<string, { alias?: string | string[]; type?: string }>;

const cli = createRequire(path.join(process.argv[2] ?? '', 'package.json')).resolve('jest-cli');
// Before version 29 the table is not exported.
const table: Table = require(cli).yargsOptions ?? require(path.join(cli, '../cli/args.js')).options;
const options = Object.entries(table).map(
  ([name, { alias = [], type }]): Option => ({
    names: [name, kebabCase(name), alias].flat(),
    takes: type === 'boolean' ? 'nothing' : type === 'array' ? 'many' : 'one',
  }),
);
console.log(JSON.stringify(options));
