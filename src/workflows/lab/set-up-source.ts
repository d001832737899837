// Reads from a file's text what it sets up for all tests. This sees what no agent can, such as a private variable behind
// a setter. The three languages are alike enough for it, as a statement of the top level starts in the first column.

const IMPORT =
  /\b(?:require(?:_relative)?[\s(]+|from\s+|import[\s(]+)['"]([^'"]+)['"]|^\s*(?:from|import)\s+([\w.]+)(?:\s+import\s+(\w+))?/gm;
const TESTS_OR_DEFINITION =
  /^(?:(?:RSpec\.)?[fx]?(?:describe|context|suite|it|test|specify|feature|shared_\w+)\b(?!\s*=)|(?:export\s+)?(?:default\s+)?(?:async\s+)?(?:function|class|module|def)\s|import\s|from\s|require(?:_relative)?\b(?!.*\)\s*[.(])|@|if\s+__name__)/;
const FUNCTION_VALUE = /^[^=(]+=\s*(?:async\s+)?(?:function\b|lambda\b|->|(?:\([^)]*\)|\w+)\s*(?::[^=]+)?=>)/;
/** It runs around every test of the suite. */
const SUITE_HOOK =
  /^(?:before(?:Each|All)?\b|(?:suiteS|s)etup\(|RSpec\.configure|def pytest_(?:configure|sessionstart)|.*\bmochaHooks\b)/;
const DECLARATION = /^(?:export\s+)?(?:(?:const|let|var)\s+)?(\w+|\{[^}]*\})\s*(?::(?!:)[^=]+)?=(?!=)/;
const MAKES_TEMPORARY =
  /mkdtemp|mkstemp|mktmpdir|tmpdir(?!['"])\b|gettempdir|Temporary(?:Directory|File)|Tempfile|\btmp\.dir/i;
const PLACE = String.raw`\w*?(?:(?<![a-z])|(?=[A-Z][a-z]))(?:[Dd]ir(?:ectory)?|[Ff]older|[Rr]oot|[Hh]ome|[Dd]atabase(?:_?[Uu]rl)?|[Bb]ucket|DIR(?:ECTORY)?|FOLDER|ROOT|HOME|DATABASE(?:_URL)?|BUCKET)`;
const SETS_PLACE = new RegExp(
  String.raw`(?:\.|::|\[['":])${PLACE}['"]?\]?\s*(?:\|\||\?\?)?=(?![=~])|\bset_?${PLACE}\(|\bchdir\(.*\)\s*;?$`,
  'm',
);

/** The names that the file imports, as it spells them. */
export function importsIn(text: string): string[] {
  return [...text.matchAll(IMPORT)].flatMap(([, quoted, dotted = '', member]) => {
    const module = dotted.replace(/^\.+/, '').replaceAll('.', '/');
    return quoted ?? [module, ...(member ? [module ? `${module}/${member}` : member] : [])].filter(Boolean);
  });
}

function statementsOf(text: string): { line: number; text: string }[] {
  const statements: { line: number; text: string }[] = [];
  for (const [at, line] of text.split(/\r?\n/).entries()) {
    const last = statements.at(-1);
    if (/^\s*(\/\/|\/?\*|#|$)/.test(line)) continue;
    if (last && /^(\s|[)\]}]|end\b)/.test(line)) last.text += `\n${line}`;
    else statements.push({ line: at + 1, text: line });
  }
  return statements;
}

/** The line of the first statement that points other code at a folder or a database, for more than the file's own tests. */
export function redirectingLine(text: string): number | undefined {
  const temporary: string[] = [];
  const isTemporary = (code: string): boolean =>
    MAKES_TEMPORARY.test(code) || temporary.some((name) => new RegExp(`\\b${name}\\b`).test(code));
  for (const { line, text: code } of statementsOf(text)) {
    const isHook = SUITE_HOOK.test(code);
    if (!isHook && (TESTS_OR_DEFINITION.test(code) || FUNCTION_VALUE.test(code))) continue;
    const declared = isHook ? undefined : DECLARATION.exec(code)?.[1];
    if (declared?.match(/^\w+$/) && isTemporary(code)) temporary.push(declared);
    else if (!declared && !/^after/.test(code) && (isTemporary(code) || SETS_PLACE.test(code))) return line;
  }
  return undefined;
}

/** Whether code anywhere in this text may point other code at a folder or a database. */
export const mayRedirect = (text: string): boolean => MAKES_TEMPORARY.test(text) || SETS_PLACE.test(text);
