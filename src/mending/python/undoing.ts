import { type Action, type CleanUp, doing, type Edit, saving } from '../actions.js';
import { copyOf, inserting, quoted, removing, replacing } from '../layout.js';
import { type Place, twinsOf } from '../places.js';
import type { Block, Node, Source, Undoing, Values } from '../syntax.js';
import {
  blocksIn,
  callsIn,
  childrenOf,
  field,
  lastStepOf,
  membersOf,
  namesIn,
  nodesIn,
  statementsOf,
} from '../tree.js';
import { collectionOf } from '../values.js';
import { decoratorsOf, definitionOf, isTestCase, reading, yields } from './reading.js';
import { narrowedFixture } from './writing.js';

const PATH = /^([A-Za-z_]\w*)((?:\.\w+|\[(?:'[^'\\]*'|\d+)\]|\((?:'[^'\\]*')?\))*)(\[[^\]]*\])?$/;
const FOR_EACH_TEST: Record<string, string> = {
  ...{ setUpClass: 'setUp', tearDownClass: 'tearDown', setup_class: 'setup_method', teardown_class: 'teardown_method' },
};

const needing = (module: string, cleanUp: CleanUp): CleanUp => ({ ...cleanUp, needs: [{ module, local: module }] });

const entriesOf = (code: string): CleanUp =>
  saving(`${code}.copy()`, code, (name) => [`${code}.clear()`, `${code}.update(${name})`]);

function contentsOf(code: string, values: Values): CleanUp {
  const { shape, isEmpty } = collectionOf(values) ?? {};
  if (isEmpty) return doing(`${code}.clear()`);
  return shape === 'list' ? saving(`list(${code})`, code, (name) => [`${code}[:] = ${name}`]) : entriesOf(code);
}

function restoring(code: string, values: Values, source: Source, statement: string): CleanUp[] {
  if (values.kind === 'members') {
    const attributes = saving(`vars(${code}).copy()`, code, (name) => [`vars(${code}).update(${name})`]);
    return /^\{ ['"\d]/.test(values.before ?? '') ? [entriesOf(code)] : [attributes];
  }
  const { owner, step = '' } = lastStepOf(code) ?? {};
  const assigning = saving(code, code, (name) => [`${code} = ${name}`]);
  if (owner && step.startsWith('[')) {
    const own = values.before === undefined ? doing(`${owner}.pop(${step.slice(1, -1)}, None)`) : assigning;
    // To empty the table of modules even for a moment breaks the interpreter.
    const all = values.kind === 'module' ? [] : [entriesOf(owner)];
    // A statement that does not name the key may well have changed other entries too.
    const inner =
      collectionOf(values) && values.after !== undefined && !statement.includes(`${code} = `)
        ? [contentsOf(code, values)]
        : [];
    if (inner.length > 0 && !step.includes('<')) return [...inner, own, ...all];
    return step.includes('<')
      ? all
      : values.kind === 'env' || statement.includes(step.slice(2, -2))
        ? [own, ...all]
        : [...all, own];
  }
  if (owner && values.before === undefined)
    return [doing(`if ${quoted(source, step.slice(1))} in vars(${owner}):\n\tdel ${code}`)];
  const { shape } = collectionOf(values) ?? {};
  const inPlace = shape ? [contentsOf(code, values)] : [];
  const slot = owner
    ? [assigning]
    : [saving(code, code, (name) => [`global ${code}`, `${code} = ${name}`])].filter(() => !shape);
  return statement.includes(`${code} = `) ? [...slot, ...inPlace] : [...inPlace, ...slot];
}

/** The same write through the fixture `monkeypatch`. */
function monkeypatched({ source, statement }: Place): string | undefined {
  const { target, value } = (statement && nodesIn(statement).slice(0, 2).map(reading.assignmentOf).find(Boolean)) ?? {};
  const { owner, step = '' } = (target && lastStepOf(target.text)) ?? {};
  const [call] = callsIn(source, statement);
  if (call?.callee === 'os.chdir') return `chdir(${call.args[0]?.text})`;
  const isDeleted = statement?.type === 'delete_statement';
  if (!owner || (!value && !isDeleted) || value?.text.includes('\n')) return undefined;
  const [kind, subject] =
    owner === 'os.environ'
      ? ['env', step.slice(1, -1)]
      : step.startsWith('[')
        ? ['item', `${owner}, ${step.slice(1, -1)}`]
        : ['attr', `${owner}, ${quoted(source, step.slice(1))}`];
  return value ? `set${kind}(${subject}, ${value.text})` : `del${kind}(${subject})`;
}

function withParameter(source: Source, block: Block, name: string): Edit[] {
  const list = field(definitionOf(block), 'parameters') as Node;
  const last = childrenOf(list).at(-1);
  if (block.parameters.includes(name)) return [];
  return [last ? inserting(source, last.endIndex, `, ${name}`) : inserting(source, list.startIndex + 1, name)];
}

/** A hook of the class as one of each test. */
function narrowedHook(source: Source, hook: Block): Edit[] {
  const definition = definitionOf(hook);
  const [holder] = hook.parameters;
  const renamed = nodesIn(definition).flatMap((node) => {
    const text = node.text === hook.name ? FOR_EACH_TEST[hook.name] : node.text === holder ? 'self' : undefined;
    return node.type === 'identifier' && text ? replacing(source, node, [text]) : [];
  });
  const decorators = decoratorsOf(hook).map((node) => removing(source, node));
  return [...decorators, ...renamed];
}

/** The statements of a class that make these attributes, or others from them, as code for one of its methods. */
function makingOf(names: string[], source: Source, group: Block): { node: Node; code: string }[] {
  const statements = statementsOf(source, group).filter(({ type }) => !type.endsWith('_definition'));
  const attributes = statements.flatMap(reading.declaredBy);
  const made = new Set(names.filter((name) => attributes.includes(name)));
  return statements.flatMap((node) => {
    if (![...namesIn(node.text), ...reading.declaredBy(node)].some((name) => made.has(name))) return [];
    for (const name of reading.declaredBy(node)) made.add(name);
    const asMember = (word: string): string => (attributes.includes(word) ? `self.${word}` : word);
    return { node, code: copyOf(source, node).replace(/"[^"\n]*"|'[^'\n]*'|(?<![\w.])\w+\b(?!=[^=])/g, asMember) };
  });
}

function renewalsInClass(names: string[], source: Source, group: Block): Action[][] {
  const members = membersOf(source, group);
  const wide = members.filter(({ name }) => Object.hasOwn(FOR_EACH_TEST, name));
  const isMaker = wide.some(({ node }) => names.some((name) => node.text.includes(`.${name} = `)));
  const isFree = !members.some(({ when }) => when?.endsWith('Each'));
  const making = makingOf(names, source, group);
  const setUp = making.map(({ code }) => code);
  const moved: Action[] = [
    ...making.map(({ node }) => removing(source, node)),
    { source, group, scope: 'Each', cleanUps: [{ setUp, undo: () => [] }] },
  ];
  return [
    ...(isMaker && isFree ? [wide.flatMap((hook) => narrowedHook(source, hook))] : []),
    ...(making.length > 0 ? [moved] : []),
  ];
}

export const undoing: Undoing = {
  ownObjects({ source, groups, owner }) {
    const used = owner.node.text.match(/(?<=\bself\.)\w+/g) ?? [];
    const group = groups.at(-1) as Block;
    // A table of constants needs no copy.
    const objects = statementsOf(source, group).flatMap(
      (node) => (callsIn(source, node).length > 0 && reading.bindingOf(node)?.name) || [],
    );
    return makingOf(
      used.filter((name) => objects.includes(name)),
      source,
      group,
    ).map(({ code }) => code);
  },
  restoring,
  pathsOf(path) {
    const [, name, rest = '', unwritable = ''] = PATH.exec(path) ?? [];
    return name && !rest.endsWith(')') ? [{ name, rest: rest + unwritable }] : [];
  },
  ofKind({ kind, label }, { source, statement, owner }) {
    const patching = callsIn(source, owner.node).find(({ callee }) => /\bpatch(?:\.\w+)?$/.test(callee));
    if (kind === 'mock' && patching && statement?.text.includes(').start()'))
      return [doing(`${patching.callee.replace(/(?<=patch)\.\w+$/, '')}.stopall()`)];
    if (kind === 'cwd')
      return [
        needing(
          'os',
          saving('os.getcwd()', 'cwd', (name) => [`os.chdir(${name})`]),
        ),
      ];
    if (kind === 'time-zone') return [needing('time', doing('time.tzset()'))];
    // The label of a setting is the call that reads it.
    const [, module = '', setting] = /^(\w+)\.get(\w+)\(\)$/.exec(label) ?? [];
    return setting
      ? [
          needing(
            module,
            saving(label, setting, (name) => [`${module}.set${setting}(${name})`]),
          ),
        ]
      : [];
  },
  removing: (path) => ({
    ...doing(`Path(${path}).unlink(missing_ok=True)`),
    needs: [{ module: 'pathlib', member: 'Path', local: 'Path' }],
  }),
  rewrites(place) {
    const { source, owner, statement, groups } = place;
    const call = monkeypatched(place);
    const isOfOneTest =
      owner.kind === 'test'
        ? twinsOf(place).length === 0
        : owner.kind === 'fixture' && !/\bscope\s*=/.test(owner.node.text);
    if (!call || !statement || !isOfOneTest || isTestCase(groups.at(-1) as Block)) return [];
    return [[...withParameter(source, owner, 'monkeypatch'), replacing(source, statement, [`monkeypatch.${call}`])]];
  },
  renewals(names, { source, groups, owner }, project) {
    const folders = source.file.split('/').map((__, at, parts) => [...parts.slice(0, at), 'conftest.py'].join('/'));
    const files = [source, ...folders.reverse().flatMap((file) => project.source(file) ?? [])];
    const fixtures = files.map((file) => {
      const narrowed = new Set<string>();
      // A fixture cannot have a wider scope than one that it uses.
      return blocksIn(file).flatMap((fixture) => {
        const name = /\bname=['"](\w+)/.exec(decoratorsOf(fixture)[0]?.text ?? '')?.[1] ?? fixture.name;
        // One that writes the state itself has to have a teardown, which then comes sooner.
        const isWanted =
          fixture.node.id === owner.node.id
            ? yields(fixture)
            : names.includes(name) || fixture.parameters.some((one) => narrowed.has(one));
        const edits = fixture.kind === 'fixture' && isWanted ? narrowedFixture(file, fixture) : [];
        if (edits.length > 0) narrowed.add(name);
        return edits;
      });
    });
    const inClasses = groups.slice(1).flatMap((group) => renewalsInClass(names, source, group));
    return [...fixtures.filter(({ length }) => length > 0), ...inClasses];
  },
};
