import { expect, it } from 'vitest';
import { Relocation } from '../../../src/system/relocation.js';

const relocation = new Relocation([
  ['/app', '/box/$&'],
  ['/app/tool', '/app/tool'],
]);

it.each([
  ['/app', '/box/$&'],
  ['/app/bin:/bin:/app/lib', '/box/$&/bin:/bin:/box/$&/lib'],
  ['--require "/app/a.js" -I/app/lib', '--require "/box/$&/a.js" -I/box/$&/lib'],
  ['sqlite:////app/dev.db', 'sqlite:////box/$&/dev.db'],
  ['file:///app/a.js', 'file:///box/$&/a.js'],
])('moves %s', (text, moved) => {
  expect(relocation.text(text)).toBe(moved);
});

it.each(['/apple', '/srv/app', 'https://example.invalid/app', 'postgres://app/shop', '/app/tool/a.js'])(
  'leaves %s',
  (text) => {
    expect(relocation.text(text)).toBe(text);
  },
);

it("leaves a test's title in a command", () => {
  const { argv } = relocation.command({ argv: ['/app/bin/test', 'a.js > GET /app/users'], env: {} });
  expect(argv).toEqual(['/box/$&/bin/test', 'a.js > GET /app/users']);
});
