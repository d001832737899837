import fs from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { locate } from '../../../src/ci-input/locate.js';
import { Matcher } from '../../../src/ci-input/match.js';
import { parseSource } from '../../../src/ci-input/read-source.js';
import { readSources } from '../../../src/ci-input/read-sources.js';
import { decode } from '../../../src/ci-input/text-input.js';
import { UsageError } from '../../../src/model/usage-error.js';
import { temporaryFolder, writeFiles } from '../../support/project.js';

const settings = { seed: 45514, numRuns: Number(process.env.FUZZ_RUNS ?? 300) };

const LOG = [
  ' RUN  v4.1.0 /home/runner/work/shop/shop',
  '      Running tests with seed "45514"',
  ' ✓ test/locale.test.ts > locale > größe 3ms',
  ' × test/cart.test.ts > cart > totals 5ms',
  ' FAIL  test/cart.test.ts > cart > totals',
  ' Test Files  1 failed | 1 passed (2)',
];
const JUNIT = `<?xml version="1.0"?>
<testsuites><testsuite name="rspec"><properties><property name="seed" value="7"/></properties>
<testcase classname="spec.cart_spec" name="cart a &amp; b" file="./spec/cart_spec.rb"><failure message="no">text</failure></testcase>
</testsuite></testsuites>`;
const RECORDING =
  '{"format":"mtbisect recording","version":1,"runner":{"name":"mocha","version":"12.0.0"},"lanes":[{"files":["test/a.js"],"tests":[{"file":"test/a.js","name":["a","b"],"failed":true}],"failed":true}]}';

async function parse(bytes: Buffer | string, chunkSize = 1 << 16) {
  const whole = Buffer.from(bytes);
  const chunks = Array.from({ length: Math.ceil(whole.length / chunkSize) }, (_, at) =>
    whole.subarray(at * chunkSize, (at + 1) * chunkSize),
  );
  return (await parseSource(decode(Readable.from(chunks))))[0];
}

describe('a log', () => {
  const savedBy = fc.constantFrom<(line: string) => string>(
    (line) => line,
    (line) => `2026-03-02T09:15:27.1234567Z ${line}`,
    (line) => `test (20)\tRun npm test\t2026-03-02T09:15:27.1234567Z ${line}`,
    (line) => `2026-03-02T09:15:27.123456Z 01O section_start:1772442927:step_script\r\u001b[0K${line}`,
    (line) => `\u001b_bk;t=1772442927123\u0007${line}`,
    (line) => `[2026-03-02T09:15:27.123Z] \u001b[8mha:////4Jx+AAAA\u001b[0m${line}`,
    (line) => `09:15:27  ${line}`,
  );
  const wrappedBy = fc.constantFrom(
    '',
    '@shop/web:test: ',
    'web-1  | ',
    'packages/web test: ',
    '#12 3.456 ',
    '\u001b[36mweb_1   |\u001b[0m ',
  );
  const encodings = fc.constantFrom<(text: string) => Buffer>(
    (text) => Buffer.from(text),
    (text) => Buffer.from(`\ufeff${text}`),
    (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  );

  it('reads the same however it was wrapped, saved and cut into chunks', async () => {
    const clean = await parse(LOG.join('\n'));
    expect(clean).toMatchObject({
      run: { runner: 'vitest', seed: 45514, files: ['test/locale.test.ts', 'test/cart.test.ts'] },
    });
    const newlines = fc.constantFrom('\n', '\r\n', '\r', '\r\r\n');
    await fc.assert(
      fc.asyncProperty(
        savedBy,
        wrappedBy,
        newlines,
        encodings,
        fc.integer({ min: 1, max: 200 }),
        async (save, prefix, newline, encode, size) => {
          const lines = LOG.map((line) => save(`${prefix}\u001b[32m${line}\u001b[39m`));
          const source = await parse(encode(lines.join(newline)), size);
          // A prefix adds a place.
          if (source.kind === 'log') source.run.places?.splice(1);
          expect(source).toEqual(clean);
        },
      ),
      settings,
    );
  });

  it.each([
    ['Vitest', LOG.join('\n').replace('✓', '?').replaceAll('totals', 'café')],
    ['Jest', 'FAIL test/cart.test.ts\n  cart\n    v adds\n    × café (2 ms)\nTest Suites: 1 failed, 1 total'],
  ])('of %s finds its failed test when it was saved in Latin-1', async (_, text) => {
    const tests = ['adds', 'café'].map((title) => ({ file: 'test/cart.test.ts', name: ['cart', title] }));
    const source = await parse(Buffer.from(text, 'latin1'));
    const failed = source.kind === 'log' ? source.run.failed : [];
    expect(new Matcher(tests, (file) => file).inOrder(failed)).toEqual({ tests: [tests[1]], missing: [] });
  });

  it('stays UTF-8 though a test has printed a page in another charset', async () => {
    const printed = await parse(['<meta charset="iso-8859-1">', ...LOG].join('\n'));
    expect(JSON.stringify(printed)).toContain('größe');
  });

  it('is unpacked from gzip, and refused when that is cut short', async () => {
    const file = path.join(temporaryFolder(), 'log');
    const zipped = gzipSync(LOG.join('\n'));
    fs.writeFileSync(file, zipped);
    expect((await readSources([file])).sources).toEqual([await parse(LOG.join('\n'))]);
    fs.writeFileSync(file, zipped.subarray(0, -20));
    await expect(readSources([file])).rejects.toThrow(/gzip data is damaged/);
  });

  it("keeps the leading zero of Jasmine's seed", async () => {
    expect(await parse('Randomized with seed 01234\n2 specs, 1 failure')).toMatchObject({ run: { seedText: '01234' } });
  });

  it('names only test files of this checkout', () => {
    const root = path.join(temporaryFolder(), 'shop');
    writeFiles(root, { 'test/a b.test.js': '', 'scripts/deploy.js': '', '--x.test.js': '', '../outside.test.js': '' });
    const foreign = ['D:\\a\\shop\\test\\a b.test.js', 'file:///builds/x/test/a b.test.js', '|api| test/a b.test.js'];
    expect(foreign.map((file) => locate(file, root))).toEqual(Array(3).fill('test/a b.test.js'));
    expect(
      ['scripts/deploy.js', '--x.test.js', '../outside.test.js', 'test/../scripts/deploy.js'].filter((file) =>
        locate(file, root),
      ),
    ).toEqual([]);
  });
});

describe('any input', () => {
  it.each<[string, RegExp]>([
    ['', /empty/],
    ['npm error Missing script', /no run of a known test runner/],
    [`${LOG.join('\n')}\n`.repeat(1001), /more than 1000 test runs/],
    ['PK\u0003\u0004', /zip archive/],
    [[...JUNIT].join('\0'), /UTF-16 without a byte order mark/],
    [[...JUNIT].join('\0\0\0'), /UTF-32/],
    [JUNIT.slice(0, -20), /not well-formed/],
    ['<!DOCTYPE a [<!ENTITY b SYSTEM "secret.txt">]><testsuite><testcase name="&b;"/></testsuite>', /entities/],
    [`// saved\n${RECORDING}`, /not valid JSON/],
    [RECORDING.replace('"version":1', '"version":2'), /version 2/],
    [RECORDING.replace('["a","b"]', '7'), /"lanes" is missing or damaged/],
  ])('that is wrong names its fault: %#', async (text, message) => {
    await expect(parse(text)).rejects.toThrow(message);
  });

  it('keeps its accents next to a byte that is not UTF-8', async () => {
    const [head = '', tail = ''] = RECORDING.split('"b"');
    const source = await parse(
      Buffer.concat([Buffer.from(`${head}"größe caf`), Buffer.from([0xe9]), Buffer.from(`"${tail}`)]),
    );
    expect(JSON.stringify(source)).toContain('größe caf\ufffd');
  });

  it('of version 1 still opens', async () => {
    expect(await parse(RECORDING)).toEqual({ kind: 'recording', recording: JSON.parse(RECORDING) });
    expect(await parse(JUNIT)).toMatchObject({
      run: { runner: 'rspec', seed: 7, failed: [{ file: './spec/cart_spec.rb', title: 'cart a & b' }] },
    });
  });

  it('is read or refused, however it is damaged', () => {
    const splice = fc.oneof(
      fc.uint8Array({ maxLength: 6 }),
      fc
        .constantFrom('\n', '<', '"', '&#x110000;', '\u001b[', 'null', '  1) ', 'ok 1 - ', '#test_', '--seed=')
        .map((text) => Buffer.from(text)),
    );
    const edits = fc.array(fc.tuple(fc.nat(400), fc.nat(12), splice), { minLength: 1, maxLength: 5 });
    return fc.assert(
      fc.asyncProperty(fc.constantFrom(LOG.join('\n'), JUNIT, RECORDING), edits, async (sample, changes) => {
        const damaged = changes.reduce(
          (bytes, [at, cut, put]) => Buffer.concat([bytes.subarray(0, at), put, bytes.subarray(at + cut)]),
          Buffer.from(sample),
        );
        const result = await parse(damaged).catch((error) => error);
        if (result instanceof Error) expect(result).toBeInstanceOf(UsageError);
        else
          expect(['undefined', 'number']).toContain(typeof (result.run?.seed ?? result.recording?.seed ?? undefined));
      }),
      { ...settings, numRuns: 4 * settings.numRuns },
    );
  });
});
