import type { Verdict } from '../model/finding.js';
import type { Leak, TableEffect } from '../model/leak.js';
import type { FixAdvice } from '../runners/fix-advice.js';
import { counted, cutShort } from '../text/terminal.js';
import { adviceOn } from './advice.js';
import type { Leak as ReportedLeak } from './report.js';

const LONGEST_VALUE = 120;
const LONGEST_PATH = 200;
const LEAD_IN = 30;

/** Cuts two texts so that the place where they first differ stays in sight. */
function aroundTheChange(before: string, after: string): [string, string] {
  let same = 0;
  while (same < before.length && before[same] === after[same]) same += 1;
  const fits = same < LONGEST_VALUE - LEAD_IN || Math.max(before.length, after.length) <= LONGEST_VALUE;
  const from = fits || before === after ? 0 : same - LEAD_IN;
  const cut = (text: string): string =>
    cutShort(from > 0 ? `…${text.slice(from).replace(/^[\udc00-\udfff]/, '')}` : text, LONGEST_VALUE);
  return [cut(before), cut(after)];
}

function effectText({ name, unit, verb, count = 0 }: TableEffect): string {
  const doings: Record<TableEffect['verb'], string> = {
    adds: `leaves ${counted(count, unit)} in`,
    removes: `removes ${counted(count, unit)} from`,
    replaces: `changes or replaces ${counted(count, unit)} in`,
    reorders: `changes the order of the ${unit}s in`,
    creates: 'creates',
    drops: 'drops',
    redefines: 'changes the indexes or options of',
  };
  return `It ${doings[verb]} \`${name}\`.`;
}

function stateOf(leak: Leak): Pick<ReportedLeak, 'state' | 'before' | 'after'> {
  if (leak.kind === 'left-file')
    return { state: `the file ${leak.path}`, before: 'as before the run', after: 'as the run left it' };
  const [before, after] = aroundTheChange(leak.before ?? '(not set)', leak.after ?? '(not set)');
  return {
    state: cutShort(leak.path, LONGEST_PATH),
    before,
    after: leak.isReplaced ? `another ${after.replace(/^an? /, '')}` : after,
  };
}

export function reportedLeak(leak: Leak, verdict: Verdict, runnerAdvice?: FixAdvice): ReportedLeak {
  const { proven, provenByWaiting, writtenAt, effect } = leak;
  const advice = adviceOn(leak, verdict, runnerAdvice);
  const hint = advice && effect ? `${effectText(effect)} ${advice}` : advice;
  return { ...stateOf(leak), proven, provenByWaiting, writtenAt, hint };
}
