import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatSpec, parseSpec } from '../../../src/model/test-spec.js';
import { shuffled } from '../../../src/protocol/shuffle.cjs';
import { anyOfExactly } from '../../../src/text/regex.js';
import { commandLine, quote } from '../../../src/text/shell.js';
import { inert, inertJson, inertLines } from '../../../src/text/terminal.js';
import { CI_COMMAND, INVISIBLE } from '../../support/printed-text.js';

const pieces = fc.constantFrom(
  ...' \'"`$\\>#@[]()*?|;&~!=-:.\n\t\r\u001b\u009bä日a1',
  ' > ',
  '$(id)',
  '#2',
  '@3',
  '[x]',
  '::',
  '##[',
  '##vso[',
  '##teamcity[',
  '\n::error::',
  ...'\u00a0\u3000\u202e\u2067\u200f\u061c\u200b\u200d\ufeff\u2028\u{e0041}',
);
const awkward = fc.array(pieces, { maxLength: 8 }).map((parts) => parts.join(''));
const settings = { seed: 7, numRuns: 500 };

describe("users' text stays text", () => {
  it.each(['sh', 'bash'])('in %s', (shell) => {
    const words = fc.sample(awkward, settings);
    const line = commandLine({ argv: ['printf', '%s\\0', ...words], env: {} }, 'posix');
    expect(execFileSync(shell, ['-c', line], { encoding: 'utf8' }).split('\0').slice(0, -1)).toEqual(words);
  });

  it.each(['posix', 'powershell'] as const)('in a %s command, which can be printed as it is', (shell) =>
    fc.assert(
      fc.property(fc.array(awkward), awkward, (argv, value) => {
        const line = commandLine({ argv, env: value ? { A: value } : {} }, shell);
        expect(line).not.toMatch(CI_COMMAND);
        expect(line).not.toMatch(INVISIBLE);
        expect(inertLines(line)).toBe(line);
      }),
      settings,
    ),
  );

  it('in PowerShell, which takes curly quotes for quotes', () => {
    expect(quote("it's ‘$x’", 'powershell')).toBe("'it''s ‘‘$x’’'");
  });

  it('in a pattern', () =>
    fc.assert(
      fc.property(
        awkward,
        awkward,
        (one, other) =>
          new RegExp(anyOfExactly([one])).test(other) === (one === other) &&
          new RegExp(anyOfExactly([other, one])).test(one),
      ),
      settings,
    ));

  it('in the name of a test for replay', () =>
    fc.assert(
      fc.property(
        awkward,
        fc.array(awkward, { minLength: 1, maxLength: 3 }),
        fc.nat(2),
        fc.option(awkward.filter(Boolean), { nil: undefined }),
        (file, name, nth, project) => {
          const test = { file: `t/${file}.js`, name, nth: nth || undefined, project };
          expect(parseSpec(formatSpec(test))).toEqual(test);
        },
      ),
      settings,
    ));

  it('on a terminal and in a CI log', () =>
    fc.assert(
      fc.property(awkward, (text) => {
        expect(inert(text)).not.toMatch(/\p{Cc}|^\s*::|##\[/u);
        expect(inertLines(text)).not.toMatch(/[^\P{Cc}\n\t]|^[ \t]*::|##\[/mu);
        for (const shown of [inert(text), inertLines(text), inertJson(JSON.stringify({ text }))]) {
          expect(shown).not.toMatch(CI_COMMAND);
          expect(shown).not.toMatch(/[\p{Bidi_Control}\u200b\ufeff\u{e0041}]/u);
        }
        expect(JSON.parse(inertJson(JSON.stringify({ text })))).toEqual({ text });
      }),
      settings,
    ));
});

it('leaves emoji and joined letters as they are', () => {
  const text = '\u2764\ufe0f\u200d\u{1f525} \u0645\u06cc\u200c\u0631\u0648\u0645';
  expect(inert(text)).toBe(text);
});

describe('what earlier releases printed', () => {
  it('names the same tests', () => {
    expect(['a.js > b > c \\> d > #2 > [api]', 'a.js > @7', 'a.js:31'].map(parseSpec)).toEqual([
      { file: 'a.js', name: ['b', 'c > d'], nth: 1, project: 'api' },
      { file: 'a.js', name: [], index: 6 },
      { file: 'a.js', name: [], line: 31 },
    ]);
  });

  it('gives the same shuffle', () => {
    expect(shuffled([...'abcdefgh'], 45514, String).join('')).toBe('edhcbagf');
  });
});
