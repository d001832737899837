import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { snapshotOf } from '../../../src/sandbox/copy.js';
import { copyTree } from '../../../src/sandbox/copy-tree.js';
import { Original } from '../../../src/sandbox/original.js';
import { temporaryFolder, writeFiles } from '../../support/project.js';
import { treeOf } from '../../support/trees.js';

function open(files: Record<string, string>, ofTests: string[] = []) {
  const [top, folder] = [temporaryFolder(), temporaryFolder()];
  writeFiles(top, files);
  const backup = path.join(folder, 'backup');
  const tree = copyTree({ from: top, to: backup, without: [], isBackup: true });
  const place = new Original(snapshotOf(tree, top, backup, path.join(folder, 'stash')), ofTests, {
    scratch: path.join(folder, 'more'),
    keepIn: path.join(folder, 'kept'),
  });
  /** `meanwhile` is what someone else does during the first run of it. */
  const probe = async (tests: () => void, meanwhile = () => {}) => {
    place.reset();
    tests();
    meanwhile();
    const again = async () => {
      await new Promise((done) => setTimeout(done, 20));
      tests();
    };
    await place.settle({ kind: 'probe', again });
  };
  return { top, place, probe };
}

it('puts back what a probe removes, and what it writes each time', async () => {
  const files = { 'uploads/photo': 'mine', settings: 'mine' };
  const { top, place, probe } = open(files);
  await probe(() => {
    fs.rmSync(path.join(top, 'uploads'), { recursive: true });
    writeFiles(top, { settings: 'test', made: 'test' });
  });
  expect([treeOf(top), [...place.leftAlone]]).toEqual([{ ...files, uploads: 'a folder' }, []]);
});

it('leaves what someone else saves during a probe, names it, and keeps the earlier version', async () => {
  const { top, place, probe } = open({ notes: 'old', orders: '1' });
  const saved = { notes: 'saved', orders: '12', draft: 'new' };
  await probe(
    () => {},
    () => writeFiles(top, saved),
  );
  await probe(() => {});
  expect([treeOf(top), [...place.leftAlone]]).toEqual([saved, ['draft', 'notes', 'orders']]);
  expect(treeOf(place.keptIn ?? '')).toEqual({ notes: 'old' });
});

it("no longer takes a file for the tests' once it has changed between two runs", async () => {
  const { top, probe } = open({ rows: '1' }, ['rows']);
  const append = (text: string) => () => fs.appendFileSync(path.join(top, 'rows'), text);
  await probe(append('t'));
  append('2')();
  await probe(() => {}, append('3'));
  expect(treeOf(top)).toEqual({ rows: '123' });
});

it("keeps a new folder of the tests that holds someone else's file", async () => {
  const { top, probe } = open({}, ['out', 'out/result']);
  await probe(
    () => writeFiles(top, { 'out/result': '' }),
    () => writeFiles(top, { 'out/mine': 'precious' }),
  );
  expect(treeOf(top)).toEqual({ out: 'a folder', 'out/mine': 'precious' });
});
