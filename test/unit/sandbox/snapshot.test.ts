import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Copy } from '../../../src/sandbox/copy.js';
import { temporaryFolder, writeFiles } from '../../support/project.js';
import { treeOf } from '../../support/trees.js';

const FILES = { a: '1', b: '22', 'c/a': '3', 'c/b/a': '4', 'c/b/c': '5' };
const anyPath = fc
  .array(fc.constantFrom('a', 'b', 'c'), { minLength: 1, maxLength: 3 })
  .map((parts) => parts.join('/'));

type Action = (file: string, other: string, outside: string) => void;
const ACTIONS: Record<string, Action> = {
  write: (file) => fs.writeFileSync(file, '9'),
  append: (file) => fs.appendFileSync(file, '9'),
  remove: (file) => fs.rmSync(file, { recursive: true }),
  rename: (file, other) => fs.renameSync(file, other),
  folder: (file) => fs.mkdirSync(file, { recursive: true }),
  chmod: (file) => fs.chmodSync(file, 0o755),
  hardLink: (file, other) => fs.linkSync(file, other),
  linkOutside(file, _other, outside) {
    fs.rmSync(file, { recursive: true, force: true });
    fs.symlinkSync(outside, file);
  },
};
const anyProbe = fc.array(fc.tuple(fc.constantFrom(...Object.keys(ACTIONS)), anyPath, anyPath), { maxLength: 6 });

function openCopy(files: Record<string, string>) {
  const folder = temporaryFolder();
  const [original, outside] = [path.join(folder, 'user/shop'), path.join(folder, 'outside')];
  writeFiles(original, files);
  writeFiles(outside, FILES);
  return { original, outside, copy: new Copy(original, path.join(folder, '1'), []) };
}

it('brings a copy back after any probes, and changes nothing elsewhere', async () => {
  const { original, outside, copy } = openCopy(FILES);
  const expected = treeOf(original);
  await fc.assert(
    fc.asyncProperty(anyProbe, async (probe) => {
      for (const [name, file, other] of probe) {
        try {
          ACTIONS[name]?.(path.join(copy.top, file), path.join(copy.top, other), outside);
        } catch {
          // The path does not fit the action.
        }
      }
      const elsewhere = treeOf(outside);
      await copy.settle({ kind: 'probe' });
      copy.reset();
      expect([treeOf(copy.top), treeOf(original), treeOf(outside)]).toEqual([expected, expected, elsewhere]);
      expect(copy.snapshot.touched('all')).toEqual([]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

it('counts a file as lost only if its contents are', async () => {
  const { copy } = openCopy({ removed: '1', replaced: '1', rewritten: '1', grown: '1', kept: '1' });
  fs.rmSync(path.join(copy.top, 'removed'));
  writeFiles(copy.top, { replaced: '2', rewritten: '1', grown: '12', made: '' });
  expect((await copy.settle({ kind: 'command' })).lost).toEqual(['removed', 'replaced']);
});

it('keeps to the files as they were, though the user edits them', async () => {
  const { original, copy } = openCopy({ written: 'old', read: 'old' });
  for (const edit of ['new', 'newer']) {
    writeFiles(copy.top, { written: 'by a test' });
    await copy.settle({ kind: 'probe' });
    copy.reset();
    writeFiles(original, { written: edit, read: edit });
    expect(treeOf(copy.top)).toEqual({ written: 'old', read: 'old' });
  }
});

it('finds at once, in a large project, a write to a folder that the suite has used', async () => {
  const files = Object.fromEntries(Array.from({ length: 4000 }, (_, at) => [`f${at % 400}/${at}`, '']));
  const { copy } = openCopy(files);
  for (let at = 0; at < 400; at += 50) {
    writeFiles(copy.top, { [`f${at}/passing`]: '' });
    fs.rmSync(path.join(copy.top, `f${at}/passing`));
  }
  await copy.settle({ kind: 'suite' });
  for (let at = 0; at < 400; at += 50) {
    writeFiles(copy.top, { [`f${at}/left`]: '' });
    expect((await copy.settle({ kind: 'probe' })).touched).toEqual([`f${at}/left`]);
    copy.reset();
  }
});
