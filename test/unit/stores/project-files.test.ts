import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import type { Exceptions } from '../../../src/model/restoration.js';
import { ProjectFiles } from '../../../src/stores/project-files/index.js';
import { listProject } from '../../../src/stores/project-files/listing.js';
import { temporaryFolder, writeFiles } from '../../support/project.js';

const contents = (root: string) =>
  Object.fromEntries(fs.readdirSync(root).map((file) => [file, fs.readFileSync(path.join(root, file), 'utf8')]));

it('restores the checkpoint in a copy, and leaves the project as the tests left it', async () => {
  const [root, scratch] = [temporaryFolder(), temporaryFolder()];
  writeFiles(root, { 'prices.json': 'old' });
  const store = new ProjectFiles({
    root,
    baseline: listProject(root),
    backups: path.join(scratch, 'backups'),
    scratch,
    progress: { show() {} },
    remember: async (_, compute) => compute(),
  });
  await store.checkpoint();
  expect(await store.restorations()).toEqual([]);

  const written = { 'prices.json': 'changed', 'rates.cache': '1', 'test.log': 'noise' };
  writeFiles(root, written);
  expect(await store.changes()).toEqual(['rates.cache', 'prices.json']);
  expect(await store.restorations()).toEqual([{}, { absent: ['prices.json'] }]);
  const restored = async (exceptions: Exceptions) =>
    contents((await store.restore({ root, env: {} }, exceptions)).root);
  expect(await restored({ dirty: ['rates.cache'] })).toEqual({ 'prices.json': 'old', 'rates.cache': '1' });
  expect(await restored({ absent: ['prices.json'] })).toEqual({});
  expect(await restored({})).toEqual({ 'prices.json': 'old' });
  expect(contents(root)).toEqual(written);
});
