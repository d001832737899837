// What a statement does, as far as its text shows. This only finds suspects: what changed is read from the server.
import type { Verb } from '../../model/server-use.js';

export type Effect =
  | { does: 'begin' | 'commit' | 'rollback' | 'manual-commits' }
  | { does: 'savepoint' | 'rollback-to'; name: string }
  | { does: 'use'; reads: string[]; writes: string[]; verb?: Verb };

const NOISE = /'(?:[^'\\]|\\.|'')*(?:'|$)|--.*|\/\*[\s\S]*?(?:\*\/|$)|(\$\w*\$)[\s\S]*?(?:\1|$)/g;
const PART = '(?:"[^"]+"|`[^`]+`|[\\p{L}_][\\p{L}\\d_$]*)';
const NAME = `${PART}(?:\\.${PART})*`;
const LIST = `${NAME}(?:\\s*,\\s*${NAME})*`;
const WRITES = new RegExp(
  `\\b(?:(?:insert|replace|merge)\\s+(?:ignore\\s+)?into|delete\\s+from|(?<!\\b(?:for|do|key|on)\\s+)update(?:\\s+ignore)?)\\s+(?:only\\s+)?(${NAME})|^truncate\\s+(?:table\\s+)?(?:only\\s+)?(${LIST})|^copy\\s+(${NAME})[^;]*\\bfrom\\s+stdin|^(?:drop\\s+table(?:\\s+if\\s+exists)?|refresh\\s+materialized\\s+view(?:\\s+concurrently)?)\\s+(${LIST})`,
  'giu',
);
const READS = new RegExp(`\\b(?:from|join)\\s+(?:only\\s+)?(${LIST})(?![\\w"\`]|\\s*\\()`, 'giu');
const OF_THE_SERVER = /^["`]?(pg_|information_schema\b|stdin$|dual$)/i;

/** Only where all of the statement's writes are of one sort. */
function verbOf(statement: string): Verb | undefined {
  if (/^(delete|truncate|drop)\b/i.test(statement)) return 'removes';
  if (/^update\b/i.test(statement)) return 'changes';
  return /^(insert|copy)\b/i.test(statement) && !/\b(do|key)\s+update\b/i.test(statement) ? 'adds' : undefined;
}

function tablesIn(statement: string, pattern: RegExp): string[] {
  const lists = [...statement.matchAll(pattern)].map(([, ...groups]) => groups.find(Boolean) ?? '');
  const names = lists
    .flatMap((list) => list.match(new RegExp(NAME, 'gu')) ?? [])
    .filter((name) => !OF_THE_SERVER.test(name));
  const last = (name: string): string => name.match(new RegExp(PART, 'gu'))?.at(-1) ?? name;
  const plain = (part: string): string => part.replace(/^["`]|["`]$/g, '').toLowerCase();
  return [...new Set(names.map(last).map(plain))];
}

function effectOf(statement: string): Effect {
  const name = statement.split(/\s+/).at(-1) ?? '';
  if (/^(begin|start\s+transaction)\b/i.test(statement)) return { does: 'begin' };
  if (/^(commit|end)\b/i.test(statement)) return { does: 'commit' };
  if (/^rollback\b.*\bto\b/is.test(statement)) return { does: 'rollback-to', name };
  if (/^(rollback|abort)\b/i.test(statement)) return { does: 'rollback' };
  if (/^savepoint\b/i.test(statement)) return { does: 'savepoint', name };
  if (/^set\b.*\bautocommit\s*=\s*(0|off)/is.test(statement)) return { does: 'manual-commits' };
  const isData = /^\(*\s*(select|with|insert|replace|merge|update|delete|truncate|copy|table|drop|refresh)\b/i.test(
    statement,
  );
  return {
    does: 'use',
    reads: isData ? tablesIn(statement, READS) : [],
    writes: isData ? tablesIn(statement, WRITES) : [],
    verb: verbOf(statement),
  };
}

export function effectsOfSql(sql: string): Effect[] {
  const statements = sql.replace(NOISE, ' ').split(';');
  return statements.flatMap((statement) => (statement.trim() ? effectOf(statement.trim()) : []));
}
