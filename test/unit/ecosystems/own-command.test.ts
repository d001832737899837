import path from 'node:path';
import { expect, it } from 'vitest';
import { ownCommand } from '../../../src/ecosystems/own-command.js';
import { checkout, temporaryFolder, writeFiles } from '../../support/project.js';

const WITH_US = '{ "devDependencies": { "mtbisect": "*" } }';
const BY_PATH = `node ${path.join(checkout, 'bin/mtbisect.js')}`;

it.each<[Record<string, string>, string]>([
  [{ 'web/node_modules/.bin/mtbisect': '' }, 'node_modules/.bin/mtbisect'],
  [{ 'node_modules/.bin/mtbisect': '' }, '../node_modules/.bin/mtbisect'],
  [{ '.pnp.cjs': '', 'web/package.json': WITH_US }, 'yarn run --binaries-only mtbisect'],
  [{ '.pnp.cjs': '', 'package.json': WITH_US }, 'yarn run --top-level --binaries-only mtbisect'],
  [{ '.pnp.cjs': '' }, BY_PATH],
  [{ 'web/package.json': WITH_US }, BY_PATH],
])('starts mtbisect, in a package among %j, as %s', (files, expected) => {
  const root = temporaryFolder();
  writeFiles(root, { 'web/package.json': '{}', ...files });
  expect(ownCommand(path.join(root, 'web')).join(' ')).toBe(expected);
});
