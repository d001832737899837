import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatSpec, parseSpec } from '../../../src/model/test-spec.js';
import { shuffled } from '../../../src/protocol/shuffle.cjs';
import { anyOfExactly } from '../../../src/text/regex.js';
import { commandLine, quote } from '../../../src/text/shell.js';
import { inert, inertJson, inertLines } from '../../../src/text/terminal.js';

const pieces = fc.constantFrom(
  ...' \'"`$\\>#@[]()*?|;&~!=-:.\n\t\r\u001b\u009bä日a1',
  ' > ',
  '$(id)',
  '#2',
  '@3',
  '[x]',
  '::',
  '##[',
);
const awkward = fc.array(pieces, { maxLength: 8 }).map((parts) => parts.join(''));
const settings = { seed: 7, numRuns: 500 };

describe("users' text stays text", () => {
  it('in a shell', () => {
    const words = fc.sample(awkward, settings);
    const line = commandLine({ argv: ['printf', '%s\\0', ...words], env: {} }, 'posix');
    expect(execFileSync('sh', ['-c', line], { encoding: 'utf8' }).split('\0').slice(0, -1)).toEqual(words);
    expect(line).not.toMatch(/[^\P{Cc}\n]/u);
  });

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
        expect(JSON.parse(inertJson(JSON.stringify({ text })))).toEqual({ text });
      }),
      settings,
    ));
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
