import { createRequire } from 'node:module';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { checkout } from '../../support/project.js';

const built = (name: string) => createRequire(import.meta.url)(`${checkout}/dist/agents/node/servers/wire/${name}.cjs`);

function packet(number: number, ...parts: (number[] | string)[]) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([body.length, 0, 0, number]), body]);
}

it.each([
  ['an execution', 23],
  ['a bulk execution', 0xfa],
])('reads %s that MariaDB gets before it has answered the PREPARE', (_, code) => {
  const seen: unknown[] = [];
  const decoder = new (built('mysql').MysqlDecoder)({ statement: (...args: unknown[]) => seen.push(args) });
  decoder.sending(packet(1, [8, 2, ...Array(30).fill(0)], 'app\0\0shop\0'));
  decoder.sending(Buffer.concat([packet(0, [22], 'delete from a'), packet(0, [code, 255, 255, 255, 255])]));

  expect(seen).toEqual([['shop', { sql: 'delete from a' }]]);
});

it('shortens a long word of Redis alike in JavaScript and Ruby', async () => {
  const seen: string[] = [];
  const values = new (built('resp').RespValues)(true, (_: string, words: string[]) => seen.push(...words));
  const bytes = Buffer.from(`*1\r\n$1200\r\n${'é'.repeat(600)}\r\n`);
  for (const piece of [bytes.subarray(0, 500), bytes.subarray(500)]) values.take(piece);
  const script = 'print Mtbisect::Servers::RedisCommand.word("\\u00e9" * 600)';
  const { stdout } = await execa('ruby', ['-r', `${checkout}/agents/ruby/servers/statements.rb`, '-e', script]);

  expect(seen).toEqual([stdout]);
  expect(stdout).toMatch(/^.{40}…1200:\d+$/);
});
