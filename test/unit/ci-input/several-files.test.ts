import fs from 'node:fs';
import path from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { readSources } from '../../../src/ci-input/read-sources.js';
import { temporaryFolder, writeFiles } from '../../support/project.js';

const junit = (name: string, fails: boolean, second = 0) =>
  `<testsuite name="${name}" timestamp="2026-01-01T00:00:0${second}"><testcase classname="${name}" name="works" file="test/${name}.rb">${fails ? '<failure/>' : ''}</testcase></testsuite>`;
const LOG = ' RUN  v4.1.0 /shop\n FAIL  test/cart.test.ts > cart > totals\n Test Files  1 failed (1)\n';

function folderWith(files: Record<string, string>) {
  const folder = temporaryFolder();
  writeFiles(folder, files);
  return folder;
}

async function filesOfRuns(word: string) {
  const { sources } = await readSources([word]);
  return sources.map((source) => ('run' in source ? source.run.files : []));
}

/** `statedSize` is what each entry claims to unpack to. */
function zipOf(files: Record<string, string>, statedSize?: number) {
  const [bodies, listing]: Buffer[][] = [[], []];
  for (const [name, text] of Object.entries(files)) {
    const [packed, local, central] = [deflateRawSync(text), Buffer.alloc(30), Buffer.alloc(46)];
    local.writeUInt32LE(0x04034b50);
    central.writeUInt32LE(0x02014b50);
    central.writeUInt16LE(8, 10);
    central.writeUInt32LE(packed.length, 20);
    central.writeUInt32LE(statedSize ?? Buffer.byteLength(text), 24);
    central.writeUInt16LE(name.length, 28);
    central.writeUInt32LE(Buffer.concat(bodies).length, 42);
    bodies.push(local, packed);
    listing.push(central, Buffer.from(name));
  }
  const end = Buffer.alloc(22);
  end.writeUInt32LE(0x06054b50);
  end.writeUInt16LE(listing.length / 2, 10);
  end.writeUInt32LE(Buffer.concat(bodies).length, 16);
  const file = path.join(temporaryFolder(), 'logs.zip');
  fs.writeFileSync(file, Buffer.concat([...bodies, ...listing, end]));
  return file;
}

it('joins the JUnit files of one run by their timestamps', async () => {
  const folder = folderWith({ 'TEST-Cart.xml': junit('Cart', true, 2), 'TEST-Tax.xml': junit('Tax', false, 1) });
  expect(await filesOfRuns(folder)).toEqual([['test/Tax.rb', 'test/Cart.rb']]);
});

it('keeps shards apart, and passes over what is green or no test output', async () => {
  const folder = folderWith({
    '1.xml': junit('Tax', false),
    '2.xml': junit('Cart', true),
    'cover.xml': '<?xml version="1.0"?><a/>',
  });
  expect(await filesOfRuns(`${folder}/*.xml`)).toEqual([['test/Cart.rb']]);
  expect((await readSources([folder])).selection).toEqual({
    taken: [path.join(folder, '2.xml')],
    of: 3,
    unread: [expect.stringMatching(/cover.xml: It is XML/)],
  });
  await expect(readSources([`${folder}/{1,cover}.xml`])).rejects.toThrow(/None of the 2 files/);
  await expect(readSources([folder, `${folder}/3.xml`])).rejects.toThrow(/no such file/);
});

it("counts a run in GitHub's zip once", async () => {
  const zip = zipOf({ '0_lint.txt': 'All clean\n', '1_test.txt': `Set up\n${LOG}`, 'test/4_Run npm test.txt': LOG });
  const { sources, selection } = await readSources([zip]);
  expect([sources.length, selection?.taken, selection?.of]).toEqual([1, [path.join(zip, '1_test.txt')], 2]);
});

it('refuses a zip that is too large, understates its size or is cut short', async () => {
  await expect(readSources([zipOf({ a: LOG, b: LOG }, 3 * 1024 ** 3)])).rejects.toThrow(/larger than 4 GB/);
  await expect(readSources([zipOf({ a: LOG }, 5)])).rejects.toThrow(/zip data cannot be read/);
  const zip = zipOf({ a: LOG });
  fs.truncateSync(zip, 40);
  await expect(readSources([zip])).rejects.toThrow(/zip data cannot be read/);
});
