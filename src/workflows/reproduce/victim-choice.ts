import type { RunRecord } from '../../model/run.js';
import { NothingToRun, UsageError } from '../../model/usage-error.js';
import { type OpenProject, shownPath } from '../../project/open-project.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { MOST_SHOWN } from '../../search/policy.js';
import { inert } from '../../text/terminal.js';

const PLACE = /^(.+\.\w+):(\d+)$/s;

/** Names as people copy them: with ` > `, ` › `, `::` or `#` between the titles, or Minitest's underscores for spaces. */
function loosely(text: string): string {
  return text.replace(/\s[>›]\s|(?:::|[#_\s])+/g, ' ').trim();
}

/** The test that a line belongs to: the last one that is declared at or above it. */
function atPlace(tests: TestInfo[], open: OpenProject, text: string): TestInfo[] {
  const [, path, line] = PLACE.exec(text) ?? [];
  const wanted = path?.replace(/^\.\//, '');
  const above = tests.filter((test) => {
    const shown = shownPath(open, test.file);
    const inFile = wanted !== undefined && (`/${shown}`.endsWith(`/${wanted}`) || wanted.endsWith(`/${shown}`));
    return inFile && (test.line ?? Infinity) <= Number(line);
  });
  return above.filter(
    (test) => !above.some((other) => other.file === test.file && (other.line ?? 0) > (test.line ?? 0)),
  );
}

/** The test that `--victim` names, once for each project that runs it. An exact title or name outranks a part of one. */
export function chooseVictim(text: string, run: RunRecord, open: OpenProject): TestInfo[] {
  const known = [...run.tests.map(({ test }) => test), ...run.declared.filter(({ skipped }) => !skipped)];
  const tests = [...new Map(known.reverse().map((test) => [testKey(test), test])).values()].reverse();
  const wanted = loosely(text);
  const titleOf = ({ name }: TestInfo): string => loosely(name.at(-1) ?? '');
  const fullNameOf = ({ name }: TestInfo): string => loosely(name.join(' '));
  const tiers = [
    tests.filter(({ name }) => name.at(-1) === text || name.join(' ') === text),
    atPlace(tests, open, text),
    tests.filter((test) =>
      [titleOf(test), titleOf(test).replace(/^test (\d{4} )?/, ''), fullNameOf(test)].includes(wanted),
    ),
    tests.filter((test) => `${loosely(shownPath(open, test.file))} ${fullNameOf(test)}`.includes(wanted)),
  ];
  const [only, ...others] = tiers.find((matches) => matches.length > 0) ?? [];
  if (!only)
    throw new NothingToRun(
      `No test matches --victim "${text}".`,
      'Give its title, a part of its full name, or its file:line.',
    );
  const isSame = (other: TestInfo): boolean => testKey({ ...other, project: only.project }) === testKey(only);
  if (others.every(isSame)) return [only, ...others];
  const lines = [only, ...others].map(
    (test) => `${shownPath(open, test.file)}:${test.line ?? '?'}  ${inert(test.name.join(' › '))}`,
  );
  const listed = lines.length > MOST_SHOWN.candidates ? [...lines.slice(0, MOST_SHOWN.candidates), '…'] : lines;
  throw new UsageError(
    `--victim "${text}" matches ${lines.length} tests.`,
    'Give more of its name, or its file:line.',
    listed.join('\n'),
  );
}
