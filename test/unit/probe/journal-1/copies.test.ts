import fs from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { changedByFirstRun, seedFromJournal } from '../../../../src/probe/journal-1/copies.js';
import { openJournal } from '../../../../src/probe/journal-folder.js';
import { temporaryFolder, writeFiles } from '../../../support/project.js';
import { treeOf } from '../../../support/trees.js';

it('gives the sandbox the files that a journal of version 1 holds, and leaves the project alone', () => {
  const [root, copy, cache] = [temporaryFolder(), temporaryFolder(), temporaryFolder()];
  vi.stubEnv('XDG_CACHE_HOME', cache);
  onTestFinished(() => void vi.unstubAllEnvs());
  const open = () =>
    openJournal(root, 'mocha', { fresh: false, top: root, outputs: [], fallback: cache, progress: { show() {} } });
  const clean = { 'prices.csv': 'clean', 'stock.csv': 'full' };
  writeFiles(root, clean);
  const earlier = open();
  writeFiles(path.join(earlier.journal.folder, 'files'), clean);
  earlier.journal.write('backed up', true);
  const spoilt = { 'prices.csv': 'spoilt by a test', 'new.csv': '' };
  for (const folder of [root, copy]) writeFiles(folder, spoilt);
  fs.rmSync(path.join(root, 'stock.csv'));
  earlier.noteWritten();
  earlier.close(true);

  const resumed = open();
  expect(changedByFirstRun(resumed).sort()).toEqual(['new.csv', 'prices.csv', 'stock.csv']);
  expect(seedFromJournal(resumed, root, copy)).toBe(true);
  expect([treeOf(copy), treeOf(root)]).toEqual([clean, spoilt]);
});
