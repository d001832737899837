import path from 'node:path';
import { escapeRegex } from '../../text/regex.js';
import type { Edit, Import } from '../actions.js';
import { after, before, indentOf, inserting, laidOut, quoted } from '../layout.js';
import type { Naming, Node, Project, Reference, Source } from '../syntax.js';
import { blocksIn, childrenOf, field, namesIn, partsOf, sourcesNear } from '../tree.js';
import { declaratorsOf, reading } from './reading.js';

const { posix } = path;
const HOOK = /^(?:before|after)(?:Each|All)?$/;

/** One statement that imports, with the list of names in its braces. */
export interface Importing extends Pick<Import, 'module' | 'isPath'> {
  node: Node;
  specifier: string;
  list?: Node;
  imports: Import[];
}

function importingOf(source: Source, node: Node): Importing | undefined {
  const [declarator] = declaratorsOf(node);
  const [, required, picked] =
    /^require\((['"][^'"]+['"])\)(?:\.(\w+))?$/.exec(field(declarator, 'value')?.text ?? '') ?? [];
  const written =
    node.type === 'import_statement' && !/^import type\b/.test(node.text) ? field(node, 'source')?.text : required;
  if (written === undefined) return undefined;
  const specifier = written.slice(1, -1);
  const isPath = specifier.startsWith('.');
  const from = { isPath, module: isPath ? posix.join(posix.dirname(source.file), specifier) : specifier };
  const parts = declarator
    ? [field(declarator, 'name') as Node]
    : childrenOf(childrenOf(node).find(({ type }) => type === 'import_clause'));
  const list = parts.find(({ type }) => type === 'named_imports' || type === 'object_pattern');
  const imports = parts.flatMap((part): Import[] => {
    if (part.type === 'identifier') return [{ ...from, local: part.text, member: declarator ? picked : 'default' }];
    if (part !== list) return [{ ...from, local: childrenOf(part)[0]?.text ?? '' }];
    const pairs = childrenOf(part).map(({ text }) => text.split(/\s*:\s*|\s+as\s+/));
    return pairs.map(([member = '', local = member]) => ({ ...from, member, local }));
  });
  return { ...from, node, specifier, list, imports };
}

export const importingIn = (source: Source): Importing[] =>
  childrenOf(source.root).flatMap((node) => importingOf(source, node) ?? []);

const importsOf = (source: Source): Import[] => importingIn(source).flatMap(({ imports }) => imports);

export const isTyped = ({ file }: Source): boolean => /\.[cm]?tsx?$/.test(file);

const usesRequire = (source: Source): boolean =>
  !isTyped(source) &&
  !/\.mjs$/.test(source.file) &&
  !childrenOf(source.root).some(({ type }) => type === 'import_statement');

const stemOf = (file: string): string => file.replace(/\.[cm]?[jt]sx?$/, '').replace(/(?:^|\/)(?:index)?$|^\.$/, '');

/** An alias such as `@/stores/cart` is known by its end. */
function refersTo({ module, isPath }: Pick<Import, 'module' | 'isPath'>, home: string): boolean {
  if (isPath) return stemOf(module) === stemOf(home);
  if (module === home) return true;
  if (!/\.[cm]?[jt]sx?$/.test(home))
    return module.replace(/^node:/, '') === home.replace(/^node:/, '') || module.startsWith(`${home}/`);
  return module.includes('/') && `/${stemOf(home)}`.endsWith(`/${stemOf(module).replace(/^[@~#$][\w-]*\//, '')}`);
}

/** How a module offers one of its variables: by name, as its default, or as a whole. */
function exportOf({ root }: Source, name: string): { member?: string } | undefined {
  const word = `${escapeRegex(name)}(?![\\w$])`;
  const has = (pattern: string): boolean =>
    childrenOf(root).some(({ text }) => new RegExp(`^(?:${pattern})`).test(text));
  if (has(`export (?:async )?(?:const|let|var|function|class) ${word}|(?:module\\.)?exports\\.${word}`))
    return { member: name };
  if (has(`(?:export|module\\.exports =) \\{(?:[^}]*[\\s,])?${word}(?! as )`)) return { member: name };
  if (has(`export default (?:function |class )?${word}`)) return { member: 'default' };
  return has(`module\\.exports = (?:function |class )?${word}`) ? {} : undefined;
}

/** A package that only comes with another is not for tests to import. */
const mayImport = (home: string, source: Source, project: Project): boolean =>
  Boolean(project.source(home) ?? project.textOf('package.json')?.includes(`"${home}":`)) ||
  [source, ...sourcesNear(source, project)].flatMap(importingIn).some(({ module }) => module === home);

const ENDINGS = ['', '/index'].flatMap((folder) =>
  ['js', 'ts', 'jsx', 'tsx', 'mjs', 'cjs'].map((ending) => `${folder}.${ending}`),
);

const pathsImportedBy = (source: Source): string[] =>
  importingIn(source).flatMap(({ module, isPath }) => {
    const stem = stemOf(isPath ? module : module.replace(/^[@~]\//, 'src/'));
    return isPath || stem.startsWith('src/') ? ENDINGS.map((ending) => posix.join('.', stem + ending)) : [];
  });

export const nameFor = (words: string[]): string =>
  words.map((word, at) => (at > 0 ? word.charAt(0).toUpperCase() + word.slice(1) : word)).join('');

function importOf(
  home: string,
  member: string | undefined,
  local: string,
  source: Source,
  project: Project,
): Reference {
  const known = importsOf(source).filter((one) => refersTo(one, home));
  const own = known.find((one) => one.member === member);
  const whole = known.find((one) => one.member === undefined);
  if (own ?? whole) return { code: own?.local ?? `${whole?.local}.${member}`, needs: [] };
  const { module = home, isPath = Boolean(project.source(home)) } = known[0] ?? {};
  return { code: local, needs: [{ module, isPath, member, local }] };
}

/** As the file writes its other imports: with the file's extension, with `.js`, or with none. */
function specifierOf({ module, isPath }: Import, source: Source): string {
  if (!isPath) return module;
  const sample =
    importingIn(source).find((one) => one.isPath)?.specifier ?? (isTyped(source) || usesRequire(source) ? '' : '.js');
  const file = !/\.[cm]?[jt]sx?$/.test(sample)
    ? stemOf(module)
    : sample.endsWith('js')
      ? module.replace(/\.([cm]?)tsx?$/, '.$1js')
      : module;
  return (posix.relative(posix.dirname(source.file), file || '.') || '.').replace(/^(?!\.\.?(?:\/|$))/, './');
}

function statementFor(needs: Import[], source: Source): string[] {
  const from = quoted(source, specifierOf(needs[0] as Import, source));
  const isCommon = usesRequire(source);
  if (!needs[0]?.local) return [isCommon ? `require(${from});` : `import ${from};`];
  const listed = needs.filter(({ member }) => member && (isCommon || member !== 'default'));
  const list = listed.map((one) => entryFor(one, isCommon)).join(', ');
  const wholes = needs
    .filter((one) => !listed.includes(one))
    .map(({ member, local }) => (member || isCommon ? local : `* as ${local}`));
  return [...wholes, ...(list ? [`{ ${list} }`] : [])].map((names) =>
    isCommon ? `const ${names} = require(${from});` : `import ${names} from ${from};`,
  );
}

const entryFor = ({ member, local }: Import, isCommon: boolean): string =>
  member === local ? local : `${member}${isCommon ? ':' : ' as'} ${local}`;

/** A list that was sorted stays so. */
function relisted(source: Source, list: Node, added: string[], isUsed: (name: string) => boolean): Edit[] {
  const old = childrenOf(list);
  const [first, last] = [old[0], old.at(-1)];
  const kept = old.map(({ text }) => text).filter(isUsed);
  if (!first || !last || (added.length === 0 && kept.length === old.length)) return [];
  const byName = (left: string, right: string): number => left.localeCompare(right, 'en');
  const isSorted = kept.join() === kept.toSorted(byName).join();
  const names = isSorted ? [...kept, ...added].sort(byName) : [...kept, ...added];
  const isTall = first.startPosition.row > list.startPosition.row;
  const text = names.join(isTall ? `,${laidOut(source, ['', 'x'], indentOf(source, first)).slice(0, -1)}` : ', ');
  return [{ source, from: first.startIndex, to: last.endIndex, text }];
}

/** The import that the file takes its runner's functions from, if they are not global. */
export function runnerImportIn(source: Source): Importing | undefined {
  const callees = blocksIn(source).flatMap(({ kind, name }) =>
    kind === 'function' ? [] : (name.split('.')[0] as string),
  );
  const isRunner = ({ module }: Importing): boolean =>
    /^(?:vitest|@jest\/globals|(?:bun|node):test|mocha)$/.test(module);
  return importingIn(source).find((one) => isRunner(one) && one.imports.some(({ local }) => callees.includes(local)));
}

export const naming: Naming = {
  pathsImportedBy,
  importsOf,
  reach(name, home, source, project) {
    if (home === undefined || home === source.file) return { code: name, needs: [] };
    const known = importsOf(source).find((one) => refersTo(one, home) && (one.local === name || one.member === name));
    if (known) return { code: known.local, needs: [] };
    const module = project.source(home);
    const offered = module
      ? exportOf(module, name)
      : { member: name !== home ? name : usesRequire(source) ? undefined : 'default' };
    return offered && mayImport(home, source, project)
      ? importOf(home, offered.member, name, source, project)
      : undefined;
  },
  moduleOf(home, source, project) {
    if (home === source.file || !mayImport(home, source, project)) return undefined;
    const local = nameFor(partsOf(posix.basename(stemOf(home))));
    const whole = importOf(home, undefined, `${local}Module`, source, project);
    const shorten = (members: string): Reference => {
      const [first = '', ...rest] = members.split('.');
      const isOfWhole = rest.length === 0 && usesRequire(source) && !project.source(home);
      const start = importOf(
        home,
        isOfWhole ? undefined : first,
        isOfWhole || first === 'default' ? local : first,
        source,
        project,
      );
      return { ...start, code: [start.code, ...(isOfWhole ? [first] : rest)].join('.') };
    };
    return { ...whole, shorten };
  },
  importing(source, given, { added, result }, idiom) {
    const [statements, runner] = [importingIn(source), runnerImportIn(source)];
    const declared = childrenOf(source.root).flatMap(reading.declaredBy);
    const ofRunner = namesIn(added).filter(
      (name) => idiom.names?.includes(name) || (HOOK.test(name) && result.includes(`${name}(`)),
    );
    const implied = runner ? ofRunner.map((local): Import => ({ module: runner.module, member: local, local })) : [];
    const needs = [...given, ...implied].filter(({ local }) => !declared.includes(local));
    const homeOf = (one: Import): Importing | undefined =>
      statements.find(
        ({ list, module }) => list && one.member && one.member !== 'default' && stemOf(module) === stemOf(one.module),
      );
    const count = (name: string, text: string): number => text.split(new RegExp(`\\b${name}\\b`)).length - 1;
    const isUsed = (name: string): boolean =>
      !HOOK.test(name) || count(name, result) > 1 || count(name, source.text) === 1;
    const relistings = statements.flatMap((one) => {
      const own = needs
        .filter((need) => homeOf(need) === one)
        .map((need) => entryFor(need, one.node.type !== 'import_statement'));
      return one.list ? relisted(source, one.list, own, isUsed) : [];
    });
    const rest = needs.filter((one) => !homeOf(one));
    const fresh = [...new Set(rest.map(({ module }) => module))].map((module): Edit => {
      const own = rest.filter((one) => one.module === module);
      const lines = statementFor(own, source);
      const last = statements.findLast(({ isPath }) => own[0]?.isPath || !isPath);
      const first = statements[0]?.node ?? childrenOf(source.root).find(({ text }) => !/^(?:['"]use |#!)/.test(text));
      if (last) return after(source, last.node, lines);
      return first ? before(source, first, statements.length > 0 ? lines : [...lines, '']) : inserting(source, 0, '');
    });
    return [...relistings, ...fresh];
  },
};
