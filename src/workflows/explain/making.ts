// What the sources say of how a proven leak is made. It only chooses the advice, so text is enough.

import type { Making, SeenChange } from '../../model/leak.js';
import type { Suspect } from '../../model/suspect.js';
import { looksLikeTest } from '../../project/test-files.js';
import { homeOf, RESETS, throughOf } from '../../text/labels.js';
import { escapeRegex } from '../../text/regex.js';
import { blockAt, blocksAround, type Line, linesOf, openingsAround } from '../lab/source-lines.js';
import { wordsOf, wordsOfLabel } from '../lab/source-words.js';

/** The lines that open a hook which runs after, or before, each test, in any runner. */
const AFTER_EACH = /^\s*(?:afterEach\b|(?:def )?tear[dD]own\b|(?:config\.)?after(?:\(:(?:each|example)\))? (?:do|\{))/;
const BEFORE_EACH = /^\s*(?:beforeEach\b|(?:def )?set[uU]p\b|(?:config\.)?before(?:\(:(?:each|example)\))? (?:do|\{))/;
const ASSERTS = /\b(?:expect|assert\w*|refute\w*|should|must_\w+)\b/;
/** The line that opens a function: its name, and its parameters. */
const OPENS_FUNCTION =
  /^\s*(?:export |async |static |function |def |const |(?:module\.)?exports\.)*(?!(?:if|for|while|switch|catch)\b)([\w$]+)\s*(?:[=:]\s*(?:async )?(?:function ?)?)?\(([^)]*)\)[^;]*(?:=>|\{|:)/;

const callsIn = (lines: string[]): string[] => [...new Set(lines.join('\n').match(/[\w$]+(?=\()/g))];

/** The lines of the hooks that run with each test around this line. */
function hooksAround(source: string[], line: number, kinds = [AFTER_EACH, BEFORE_EACH]): string[] {
  const groups = [0, ...openingsAround(source, line)];
  return source.flatMap((text, at) => {
    const isAround =
      kinds.some((kind) => kind.test(text)) && groups.includes(openingsAround(source, at + 1).at(-1) ?? 0);
    return isAround ? blockAt(source, at + 1) : [];
  });
}

/** The line of a test that would undo what it wrote, if an assertion lies between them and none follows. */
function lateCleanUp(source: string[], test: number, written: number, words: string[]): number | undefined {
  const rest = written > test ? blockAt(source, test).slice(written - test + 1) : [];
  const lastAssertion = rest.findLastIndex((text) => ASSERTS.test(text));
  const cleans = (text: string): boolean => RESETS.test(text) || wordsOf(text).some((word) => words.includes(word));
  const at = rest.findIndex((text, position) => position > lastAssertion && cleans(text));
  const isGuarded = rest.some((text) => /\b(finally|ensure)\b/.test(text));
  return lastAssertion >= 0 && at >= 0 && !isGuarded ? written + at + 1 : undefined;
}

/** The functions of a module that set its variable: from an argument, as the test's `calls` did, or afresh. */
export function waysToSet(source: string[], variable: string, calls: string[]): { setter?: string; reset?: string } {
  const name = `(?<![\\w$.])${escapeRegex(variable)}`;
  const functions = source.flatMap((text, at) => {
    const [, called, parameters = ''] = OPENS_FUNCTION.exec(text) ?? [];
    return called
      ? { called, parameters: parameters.match(/[\w$]+/g) ?? [], body: blockAt(source, at + 1).join('\n') }
      : [];
  });
  const setter = functions.find(({ called, parameters, body }) => {
    const [, value] = new RegExp(`${name}\\s*=\\s*([\\w$]+)\\s*(?:[;})]|$)`, 'm').exec(body) ?? [];
    return calls.includes(called) && parameters.includes(value as never);
  });
  const resetsIt = new RegExp(`${name}(?:\\s*=[^=]|\\.clear\\(|\\.length = 0)`);
  const reset = functions.find(
    ({ called, parameters, body }) => RESETS.test(called) && parameters.length === 0 && resetsIt.test(body),
  );
  return { setter: setter?.called, reset: reset?.called };
}

function keeperOf(root: string, { label, isPrivate, distance }: SeenChange, statement: string): Making['keeper'] {
  const [home, words] = [homeOf(label), wordsOfLabel(label)];
  // A test that assigns to a member has a way to the object.
  const isReached =
    words.length > 1 && new RegExp(`\\b${escapeRegex(words.at(-1) ?? '')}['"\\]]{0,2}\\s*=(?![=>])`).test(statement);
  if (!isPrivate || !home || isReached || looksLikeTest(home)) return undefined;
  const source = linesOf(root, home);
  const ways = waysToSet(distance === 0 ? source : [], words[0] ?? '', callsIn([statement]));
  return { home, through: throughOf(label)?.name, isPackage: source.length === 0, ...ways };
}

/** The earlier lines that are part of a write: a chain of calls, or a module's mock, which takes effect at an import. */
function leadingUpTo(source: string[], line: number, { kind }: SeenChange): string[] {
  if (kind === 'module-mock')
    return source
      .slice(0, line)
      .filter((text) => /\.(?:do)?[mM]ock\(/.test(text))
      .slice(-1);
  return /^\s*\./.test(source[line - 1] ?? '') ? blocksAround(source, line).slice(-2) : [];
}

/** The line is the first that changed the state. A teardown that assigns to the same name comes later, and has the last word. */
export function isWrittenInTeardown(source: string[], line: number): boolean {
  const assigned = (text = ''): string | undefined => /([\w$@.:]+(?:\[[^\]]*\])?)\s*=(?![=>~])/.exec(text)?.[1];
  const target = assigned(source[line - 1]);
  return (
    blocksAround(source, line).some((text) => AFTER_EACH.test(text)) ||
    (target !== undefined && hooksAround(source, line, [AFTER_EACH]).some((text) => assigned(text) === target))
  );
}

/** `hasFailed`: the culprit itself fails. */
export function makingOf(
  root: string,
  change: SeenChange,
  culprit: Suspect,
  written: Line | undefined,
  hasFailed: boolean,
): Making {
  const source = written ? linesOf(root, written.file) : [];
  const statement = written ? blockAt(source, written.line) : [];
  const test = culprit.kind === 'test' ? culprit.test.line : undefined;
  const words = [...wordsOfLabel(change.label).slice(-1), ...wordsOf(statement[0]?.split(/[=(]/)[0] ?? '').slice(-1)];
  const isInFailingTest = hasFailed && test !== undefined && written?.file === culprit.file;
  return {
    inTeardown: culprit.kind === 'test' && isWrittenInTeardown(source, written?.line ?? 0),
    calls: callsIn([...leadingUpTo(source, written?.line ?? 0, change), ...statement]),
    callsInHooks: test === undefined ? [] : callsIn(hooksAround(linesOf(root, culprit.file), test)),
    lateCleanUp: isInFailingTest ? lateCleanUp(source, test, written.line, words) : undefined,
    keeper: keeperOf(root, change, statement.join('\n')),
  };
}
