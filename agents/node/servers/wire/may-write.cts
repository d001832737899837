// A rough sorting, which only decides where a line is looked for and what may be left out. The driver has the exact one.
import type { Statement } from './decoder.cjs';

const SQL_WITHOUT_WRITE =
  /^[\s(]*(select|with|show|set|explain|describe|begin|start|commit|rollback|savepoint|release)\b/i;
const SQL_WITH_WRITE = /\b(insert|update|delete|merge|into|nextval|setval)\b|;\s*\S/i;
const REDIS_READ =
  /^(m?get|getrange|strlen|exists|type|p?ttl|keys|dbsize|[hsz]?scan|h(m?get|getall|keys|vals|len|exists)|l(range|len|index)|s(members|ismember|card)|z((rev)?range(byscore)?|score|card|count|rank)|x(range|len|read))$/i;

export function mayWrite({ sql = '', words, command }: Statement): boolean {
  if (command) return command.writes.length > 0;
  return words ? !REDIS_READ.test(words[0] ?? '') : !SQL_WITHOUT_WRITE.test(sql) || SQL_WITH_WRITE.test(sql);
}
