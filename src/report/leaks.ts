import type { Verdict } from '../model/finding.js';
import type { Leak, TableEffect } from '../model/leak.js';
import type { FixAdvice } from '../runners/fix-advice.js';
import { withoutHome } from '../text/labels.js';
import { counted, cutShort } from '../text/terminal.js';
import { wordsOfLabel } from '../workflows/lab/source-words.js';
import { adviceOn } from './advice.js';
import type { Leak as ReportedLeak } from './report.js';

const LONGEST_VALUE = 120;
const LONGEST_PATH = 70;
const LONGEST_KEY = 48;
const LAST_MEMBERS = 3;
const KEY = /(?<=[[(])(['"])(.*?)\1(?=[\])])/gs;
/** Not inside a key. */
const MEMBER_START = /(?=[.[])(?![^[(]*['"][\])])|(?=\[['"])/;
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

/** Shortens long keys, then drops the middle of a long path: its end and its file say most. */
export function shortPath(label: string): string {
  const path = withoutHome(label);
  const withShortKeys = path.replace(
    KEY,
    (_, quote: string, key: string) => quote + cutShort(key, LONGEST_KEY) + quote,
  );
  const [root = '', ...members] = withShortKeys.split(MEMBER_START);
  const isShort = withShortKeys.length <= LONGEST_PATH || members.length <= LAST_MEMBERS + 1;
  const short = isShort ? withShortKeys : `${root}…${members.slice(-LAST_MEMBERS).join('')}`;
  return cutShort(short, 2 * LONGEST_PATH) + label.slice(path.length);
}

/** In the user's own terms: by the call that they wrote, where the state's own name does not lead there. */
function nameOf({ path, madeBy }: Leak): string {
  const { calls = [], keeper } = madeBy ?? {};
  const name = calls.includes('doMock') ? path.replace(/^(\w+)\.mock of /, '$1.doMock of ') : path;
  const [variable = ''] = wordsOfLabel(path);
  const isEvident = keeper?.setter?.toLowerCase().includes(variable.toLowerCase()) ?? true;
  return isEvident ? shortPath(name) : `${shortPath(name)} (set by ${keeper?.setter})`;
}

function stateOf(
  leak: Pick<Leak, 'kind' | 'path' | 'before' | 'after' | 'isReplaced' | 'circumstance'>,
): Pick<ReportedLeak, 'state' | 'before' | 'after'> {
  if (leak.kind === 'left-file')
    return { state: `the file ${leak.path}`, before: 'as before the run', after: 'as the run left it' };
  const state = shortPath(leak.path);
  if (leak.circumstance?.what === 'reloaded') return { state, before: 'as first loaded', after: 'reloaded' };
  const [before, after] = aroundTheChange(leak.before ?? '(not set)', leak.after ?? '(not set)');
  return { state, before, after: leak.isReplaced ? `another ${after.replace(/^an? /, '')}` : after };
}

export function reportedLeak(leak: Leak, verdict: Verdict, runnerAdvice?: FixAdvice): ReportedLeak {
  const { kind, proven, provenByWaiting, writtenAt, alsoWrittenAt, parts, effect } = leak;
  const advice = adviceOn(leak, verdict, runnerAdvice);
  const hint = advice && effect ? `${effectText(effect)} ${advice}` : advice;
  const named = kind === 'left-file' ? stateOf(leak) : { ...stateOf(leak), state: nameOf(leak) };
  return { ...named, proven, provenByWaiting, writtenAt, alsoWrittenAt, parts: parts?.map(stateOf), hint };
}
