import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { maskSecrets } from '../../../src/text/secrets.js';

const settings = { seed: 11, numRuns: 300 };
const TOKEN = 'Zq7Wm2Kd9Xv4Bn6Tc1Lp8Hs3Jf5Gy0RaEe55Uu77';

const generated = (seed: number, encoding: 'hex' | 'base64' | 'base64url') =>
  createHash('sha256').update(String(seed)).digest(encoding);
const tokens = fc
  .tuple(fc.nat(), fc.constantFrom('hex', 'base64', 'base64url'))
  .map(([seed, encoding]) => generated(seed, encoding));

/** The stretches of a secret, of this length, that a text shows. */
const shown = (secret: string, text: string, length = 5) =>
  Array.from({ length: secret.length - length + 1 }, (_, at) => secret.slice(at, at + length)).filter((piece) =>
    text.includes(piece),
  );

const wrapped = (secret: string, width: number, joint: string) =>
  secret.match(new RegExp(`.{1,${width}}`, 'g'))?.join(joint);

type Shortening = (secret: string, kept: number) => string;

const MARKED: Record<string, Shortening> = {
  'pytest and RSpec': (secret, kept) => `assert '${secret.slice(0, kept)}...${secret.slice(-kept)}' == 'guest'`,
  chai: (secret, kept) => `expected '${secret.slice(0, kept)}…' to be 'guest'`,
  Node: (secret, kept) => inspect(secret, { maxStringLength: kept }),
  'the end of a message': (secret, kept) => `got ${secret.slice(0, kept)}`,
};
const UNMARKED: Record<string, Shortening> = {
  "pytest's diff": (secret, kept) => `Skipping 9 identical leading characters in diff\n  - ${secret.slice(-kept)}\n`,
  'a line break': (secret, kept) => `got ${wrapped(secret, kept, '\n    ')} instead`,
  'a sum of strings': (secret, kept) => `'${wrapped(secret, kept, "' +\n  '")}'`,
  colours: (secret, kept) => `"${wrapped(secret, kept - 8, '\u001b[7m')}"`,
};

describe('a known secret', () => {
  it.each(Object.entries({ ...MARKED, ...UNMARKED }))('is masked when cut by %s', (_, shorten) =>
    fc.assert(
      fc.property(tokens, fc.integer({ min: 12, max: 18 }), (secret, kept) => {
        expect(shown(secret, maskSecrets(shorten(secret, kept), [secret]))).toEqual([]);
      }),
      settings,
    ),
  );

  it.each([
    [TOKEN, "assert 'Zq7Wm2Kd9X...5Gy0RaEe55Uu77' == 'guest'", "assert '[masked]' == 'guest'"],
    [TOKEN, "{'a': 'Zq...Uu77'}", "{'a': '[masked]'}"],
    [TOKEN, "{'a': 1, 'b...55Uu77'}", "{'a': 1, 'b...[masked]'}"],
    ['correct horse battery staple', "'correct hor...ry staple' == 1", "'[masked]' == 1"],
    ['correct horse battery staple', "expected 'correct horse …'", "expected '[masked]…'"],
    ['correct horse battery staple', 'got correct horse\n  battery staple.', 'got [masked].'],
    ['correct horse battery staple', 'got correct horse batt', 'got [masked]'],
    ['abcdefghijklmnopqrstuvwxyz', "'abcdefghij...uvwxyz'", "'[masked]'"],
    ['postgres://app:hunter@db/shop', "'postgres://a...ter@db/shop'", "'[masked]'"],
  ])('%s is masked in %s', (secret, text, expected) => {
    expect(maskSecrets(text, [secret])).toBe(expected);
  });

  it.each([
    ['this is not a real secret', 'TypeError: this is not a function'],
    ['password123', 'Checking password... invalid password'],
    ['test-secret-key-base', 'Running test... the secret-key is missing'],
    ['development_secret', 'expected "development" to be "test"'],
    ['00000000000000000000', 'expected 10000000000 to be 0'],
    ['1234567890abcdef', 'expected 12345678 to be 1'],
    ['https://9fK2mQ7xW4pL@o4507a1b2c3.ingest.example.com/42', 'GET https://o4507a1b2c3.ingest.example.com/42...'],
    ['postgres://app:hunter@localhost:5432/shop_test', "no 'localhost:5432/shop_test' at 'postgres://…'"],
    ['https://auth.example.com/oauth/token', "expected 'https://auth.example.com/oau…' to be 'https://auth.exa"],
  ])('%s leaves alone: %s', (secret, text) => {
    expect(maskSecrets(text, [secret])).toBe(text);
  });

  it('leaves other random values alone', () =>
    fc.assert(
      fc.property(tokens, tokens, (secret, other) => {
        const text = `expected '${other}' to be 'x'`;
        expect(maskSecrets(text, [secret]) === text).toBe(secret !== other);
      }),
      settings,
    ));
});

describe('a secret that is known by its form', () => {
  const forms = [`ghp_${TOKEN}`, `sk_live_${TOKEN}`, `Bearer ${TOKEN}`, `eyJ${TOKEN}.${TOKEN}.${TOKEN}`];

  it.each(Object.entries(MARKED))('is masked when cut by %s', (_, shorten) => {
    // Without a mark, a password cannot be told from a port or a word.
    const isMarked = /\.{3}|…/.test(shorten(TOKEN, 9));
    for (const secret of isMarked ? [...forms, `redis://:${TOKEN}@db`] : forms)
      for (let kept = 14; kept < 24; kept += 1)
        expect(shown(TOKEN, maskSecrets(shorten(secret, kept), []), 6), shorten(secret, kept)).toEqual([]);
  });

  it.each([
    `assert 'postgres://a...${TOKEN.slice(-9)}@db/a' == ''`,
    `assert '-----BEGIN P...${TOKEN}\\n-----END PRIVATE KEY-----' == ''`,
    `assert {'Authorizati...${TOKEN.slice(-12)}'} == {}\n  {'Authorization': 'Bearer ${TOKEN}'}`,
  ])('is masked in %s', (text) => {
    expect(shown(TOKEN, maskSecrets(text, []))).toEqual([]);
  });

  it.each([
    "expected 'http://localhost:3000...' to be 'http://example.test/a...b'",
    "expected 'Basic Plan…' to be 'npm_config...'",
    "{ token: 'identifier' } is no identifier",
  ])('is not seen in the words of %s', (text) => {
    expect(maskSecrets(text, [])).toBe(text.replace("'identifier'", "'[masked]'"));
  });
});

it.each([
  ['a log', `  ✓ adds the tax to 'order ${generated(1, 'hex')}' (3 ms)...\n`],
  ['dots', '.'],
  ['one letter', 'a'],
  ['quotes', `'token', "`],
  ['names', "{name: 'a', "],
  ['values', "value: 'a', "],
  ['addresses', '://a:'],
  ['prefixes', 'sk-eyJ'],
  ['cuts', '...a'],
  ['escapes', "('a', '\\\\"],
])('masks a megabyte of %s in good time', (_, unit) => {
  const secrets = [`${'a'.repeat(999)}b`, ...Array.from({ length: 100 }, (_, at) => generated(at + 2, 'hex'))];
  const start = process.cpuUsage();
  maskSecrets(unit.repeat(2 ** 20 / unit.length), secrets);
  expect(process.cpuUsage(start).user / 1e6).toBeLessThan(4);
});
