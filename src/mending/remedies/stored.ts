// Clean-ups for rows, keys and files. None of them removes what was there before the culprit ran.

import { isDatabaseFile, withoutHome } from '../../text/labels.js';
import { type CleanUp, doing } from '../actions.js';
import { quoted } from '../layout.js';
import type { Call, Node, Source } from '../syntax.js';
import { callsIn, nodesIn } from '../tree.js';
import type { Leaked, Proposal } from './case.js';

const SQL = /^[rf]?["'`]+\s*(insert|select|update|delete|truncate)\s/i;
const INSERT = /insert\s+into\s+\S+\s*\(([^()]+)\)\s*values\s*\(([^()]+)\)\s*["'`]+$/i;
const WRITES_FILE = /^(?:(?:write|append)File(?:Sync)?|open|write|Path|touch)$/;

interface Query {
  call: Call;
  sql: Node;
}

function queriesIn(source: Source, node: Node | undefined): Query[] {
  return callsIn(source, node).flatMap((call) => {
    const sql =
      call.args[0] && nodesIn(call.args[0]).find(({ type, text }) => type.endsWith('string') && SQL.test(text));
    return sql && call.receiver && !/^(?:expect|assert)/.test(call.callee) ? { call, sql } : [];
  });
}

function ofRows({ change: { effect, before }, site: { source, statement } }: Leaked): CleanUp[] {
  const { end, awaits } = source.syntax;
  const own = queriesIn(source, statement).at(-1);
  const query = own ?? queriesIn(source, source.root).at(-1);
  const wasEmpty = before?.startsWith('0 ');
  const manager = callsIn(source, statement).find(({ receiver }) => receiver?.text.endsWith('.objects'))?.receiver;
  if (manager) return wasEmpty ? [doing(`${manager.text}.all().delete()`)] : [];
  if (!query || !effect) return [];
  const { call, sql } = query;
  const commit = callsIn(source, source.root).find(({ name, args }) => name === 'commit' && args.length === 0);
  const running = (text: string, more: Node[] = []): string => {
    const cased = /^\W*[A-Z]/.test(sql.text)
      ? text.replace(/^(?:delete from|begin|rollback)| (?:where|and) /g, (word) => word.toUpperCase())
      : text;
    const args = [call.args[0]?.text.replace(sql.text, () => quoted(source, cased)), ...more.map((one) => one.text)];
    const chained = call.name === 'prepare' ? '.run()' : '';
    return `${awaits && !chained ? 'await ' : ''}${call.callee}(${args.join(', ')})${chained}${end}`;
  };
  const deleting = (condition = '', more: Node[] = []): CleanUp =>
    doing(running(`delete from ${effect.name}${condition}`, more), ...(commit ? [commit.node.text + end] : []));
  const [, columns, values] = INSERT.exec(own?.sql.text ?? '') ?? [];
  const items = values?.match(/'(?:[^']|'')*'|[^,\s]+/g) ?? [];
  const pairs = columns?.split(',').map((column, at) => `${column.trim()} = ${items[at]}`);
  return [
    ...(effect.verb === 'adds' && wasEmpty ? [deleting()] : []),
    ...(effect.verb === 'adds' && pairs?.length === items.length
      ? [deleting(` where ${pairs.join(' and ')}`, call.args.slice(1))]
      : []),
    { setUp: [running('begin')], undo: () => [running('rollback')] },
  ];
}

function ofKey({ change: { label, before }, site: { source, statement } }: Leaked): CleanUp[] {
  const { end, awaits } = source.syntax;
  const key = withoutHome(label).replace(/^key /, '');
  const calls = [statement, source.root].flatMap((node) => callsIn(source, node));
  const call = calls.find(({ receiver, args }) => receiver && args[0]?.text.slice(1, -1) === key);
  const verb = source.file.endsWith('.py') ? 'delete' : 'del';
  return call && before === undefined
    ? [doing(`${awaits ? 'await ' : ''}${call.receiver?.text}.${verb}(${call.args[0]?.text})${end}`)]
    : [];
}

function ofFile(leaked: Leaked): CleanUp[] {
  const { label, before, isProjectFile } = leaked.change;
  const { source, statement } = leaked.site;
  const [, table] = (isDatabaseFile(label) && /\binsert\s+into\s+([\w.]+)/i.exec(leaked.site.owner.node.text)) || [];
  if (table && isProjectFile) {
    const insertion = queriesIn(source, leaked.site.owner.node).find(({ sql }) => /insert/i.test(sql.text))?.call.node;
    const effect = { name: table, unit: 'row', verb: 'adds' } as const;
    return ofRows({ ...leaked, change: { ...leaked.change, effect }, site: { ...leaked.site, statement: insertion } });
  }
  if (before !== undefined) return [];
  const written = callsIn(source, statement).flatMap(
    ({ name, args }) => (WRITES_FILE.test(name) && args[0]?.text) || [],
  );
  // A file elsewhere, as in the home folder, may be someone's own on another machine.
  const paths = isProjectFile ? [...written, quoted(source, label.replace(/^(?:the )?file /, ''))] : [];
  return paths.map((path) => source.syntax.removing(path, source));
}

const BY_KIND: Record<string, (leaked: Leaked) => CleanUp[]> = { rows: ofRows, key: ofKey, file: ofFile };

export function storedCleanUps(leaked: Leaked): Proposal[] {
  const cleanUps = BY_KIND[leaked.change.kind]?.(leaked) ?? [];
  return cleanUps.map((cleanUp) => ({ idea: 'inverse', cleanUp }));
}
