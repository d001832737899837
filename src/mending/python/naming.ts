import path from 'node:path';
import type { Edit, Import } from '../actions.js';
import { after, before, inserting } from '../layout.js';
import type { Naming, Node, Project, Reference, Source } from '../syntax.js';
import { childrenOf, field, nodesIn } from '../tree.js';
import { importedBy, reading } from './reading.js';

const { posix } = path;

function importsBy(statement: Node): Import[] {
  const from = field(statement, 'module_name')?.text;
  return importedBy(statement).map((one) => {
    const name = (field(one, 'name') ?? one).text;
    const local = field(one, 'alias')?.text ?? name;
    return from === undefined ? { module: name, local } : { module: from, member: name, local };
  });
}

const importsOf = ({ root }: Source): Import[] =>
  childrenOf(root)
    .flatMap((node) => (node.type === 'try_statement' ? nodesIn(node) : node))
    .flatMap(importsBy);

const dottedOf = (file: string): string => file.replace(/(?:\/__init__)?\.py$/, '').replaceAll('/', '.');

/** The name under which a home is imported: its path from the outermost package around it. */
function moduleName(home: string, project: Project): string {
  if (!home.endsWith('.py')) return home;
  let top = posix.dirname(home);
  while (top !== '.' && project.textOf(`${top}/__init__.py`) !== undefined) top = posix.dirname(top);
  return dottedOf(posix.relative(top, home));
}

const isHome = (module: string, home: string): boolean =>
  `.${dottedOf(home)}`.endsWith(`.${module.replace(/^\.+/, '')}`);

function moduleOf(home: string, source: Source, project: Project): Reference | undefined {
  if (home === source.file || home.endsWith('conftest.py')) return undefined;
  const imports = importsOf(source);
  const known = imports.find(({ module, member }) => isHome(member ? `${module}.${member}` : module, home));
  if (known) return { code: known.local, needs: [] };
  const name =
    imports.find(({ module, member }) => member && isHome(module, home))?.module ?? moduleName(home, project);
  const [, parent, last = name] = /^(\.+|.+(?=\.))\.?(\w+)$/.exec(name) ?? [];
  return {
    code: last,
    needs: [parent ? { module: parent, member: last, local: last } : { module: name, local: name }],
  };
}

const lineFor = ({ module, member, local }: Import): string =>
  (member ? `from ${module} import ${member}` : `import ${module}`) +
  (local === (member ?? module) ? '' : ` as ${local}`);

/** An import of the standard library goes among the plain ones, by the alphabet. The others follow those that are there. */
function added(source: Source, need: Import): Edit {
  const statements = childrenOf(source.root);
  const imports = statements.filter((node) => importedBy(node).length > 0 || node.type === 'future_import_statement');
  const sibling = imports.find((node) => need.member && field(node, 'module_name')?.text === need.module);
  const last = sibling && importedBy(sibling).at(-1);
  if (last && need.member === need.local) return inserting(source, last.endIndex, `, ${need.member}`);
  const plain = need.member ? [] : imports.filter(({ type }) => type === 'import_statement');
  const line = lineFor(need);
  const previous = plain.findLast(({ text }) => text < line) ?? (need.member ? imports.at(-1) : undefined);
  if (previous) return after(source, previous, [line]);
  const next =
    plain[0] ?? statements.find(({ type, text }) => type !== 'future_import_statement' && !/^[ru]?['"]/.test(text));
  const gap = plain.length > 0 ? [] : imports.some(({ id }) => id === next?.id) ? [''] : ['', ''];
  return next ? before(source, next, [line, ...gap]) : inserting(source, 0, '');
}

export const naming: Naming = {
  pathsImportedBy: (source) =>
    importsOf(source).flatMap(({ module, member = '' }) => {
      const [dots = ''] = /^\.*/.exec(module) ?? [];
      const tops = dots
        ? [posix.join(source.file, ...Array.from(dots, () => '..'))]
        : ['.', 'src', posix.dirname(source.file)];
      const stems = tops.flatMap((top) => ['', member].map((last) => posix.join(top, ...module.split('.'), last)));
      return stems.flatMap((stem) => [`${stem}.py`, `${stem}/__init__.py`]);
    }),
  importsOf,
  moduleOf,
  reach(name, home, source, project) {
    if (home === source.file) return { code: name, needs: [] };
    const imports = importsOf(source);
    if (home === undefined) {
      const known = imports.find(({ module, member }) => !member && module.split('.')[0] === name);
      return known
        ? { code: known.local === known.module ? name : known.local, needs: [] }
        : { code: name, needs: [{ module: name, local: name }] };
    }
    // A package may hand on what one of its modules defines.
    const known = imports.find(({ member }) => member === name);
    if (known) return { code: known.local, needs: [] };
    const borrowed =
      project.source(home) && importsOf(project.source(home) as Source).find(({ local }) => local === name);
    if (borrowed && !borrowed.module.startsWith('.')) return { code: name, needs: [borrowed] };
    const module = moduleOf(home, source, project);
    return module && { ...module, code: `${module.code}.${name}` };
  },
  importing(source, needs) {
    const declared = childrenOf(source.root).flatMap(reading.declaredBy);
    const missing = needs.filter(({ local }) => !declared.includes(local));
    const isAlike = (one: Import, other: Import): boolean =>
      one.module === other.module && [one, other].every(({ member, local }) => member === local);
    return missing.flatMap((need) => {
      const [first = need, ...more] = missing.filter((other) => isAlike(need, other));
      const names = [first, ...more].map(({ local }) => local).join(', ');
      return first === need ? added(source, more.length > 0 ? { ...need, member: names, local: names } : need) : [];
    });
  },
};
