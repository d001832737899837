// Whether a statement can change a table that it does not name. The driver then cannot tell by the text who did.

const LEAD = /^(\s|\(|--.*|\/\*[\s\S]*?\*\/)*/;
const WITHOUT_EFFECT =
  /^(begin|start|commit|end|rollback|abort|savepoint|release|set|reset|show|use|describe|explain|deallocate|discard|(un)?listen|notify|lock|unlock|fetch|close|$)/i;
const PLAIN = /^(select|with|insert|replace|update|delete|truncate|table|values|copy)\b/i;
const CALL = /(?<![\w$"`.])((?:[\w$"`]+\.)?[\w$"`]+)\s*\(/g;
/** Words of the language, and the functions that drivers and ORMs call as they read. */
const HARMLESS =
  /^(pg_catalog\.\w+|pg_\w+|current_\w+|(json|jsonb|array|string|to|has)_\w+|select|from|join|on|using|where|and|or|not|in|any|all|as|exists|values|over|filter|distinct|by|when|then|else|like|union|cast|array|row|count|sum|min|max|avg|coalesce|nullif|concat|lower|upper|length|trim|now|version|database|set_config|format_type|unnest|extract|last_insert_id)$/i;

export function mayWriteUnnamed(sql: string): boolean {
  const bare = sql.replace(/'(?:[^'\\]|\\.)*(?:'|$)/gs, "''");
  return bare.split(';').some((part) => {
    const statement = part.replace(LEAD, '');
    if (WITHOUT_EFFECT.test(statement)) return false;
    if (!PLAIN.test(statement) || /^(update|delete)\b.*\bjoin\b/is.test(statement)) return true;
    const calls = statement.replace(/\b(into|copy)\s+[^\s(]+\s*\(|\bconflict\s*\(/gi, ' ').matchAll(CALL);
    return [...calls].some(([, name = '']) => !HARMLESS.test(name));
  });
}
