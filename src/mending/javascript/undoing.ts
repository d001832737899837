import { type CleanUp, doing, saving } from '../actions.js';
import { quoted, requoted } from '../layout.js';
import type { Source, Undoing, Values } from '../syntax.js';
import { callsIn, lastStepOf } from '../tree.js';
import { collectionOf, type Shape } from '../values.js';
import { isTyped, naming } from './naming.js';
import { annotationOf } from './writing.js';

const PATH = /^([A-Za-z_$][\w$]*)((?:\.[\w$]+|\[(?:'[^'\\]*'|\d+)\]|\.get\((?:'[^'\\]*'|\d+)\))*)$/;

function contentsOf(code: string, shape: Shape, isEmpty: boolean): CleanUp {
  const emptying =
    shape === 'list'
      ? `${code}.length = 0;`
      : shape === 'record'
        ? `for (const key of Object.keys(${code})) delete ${code}[key];`
        : `${code}.clear();`;
  if (isEmpty) return doing(emptying);
  if (shape === 'list')
    return saving(`[...${code}]`, code, (name) => [`${code}.splice(0, ${code}.length, ...${name});`]);
  if (shape === 'record')
    return saving(`{ ...${code} }`, code, (name) => [emptying, `Object.assign(${code}, ${name});`]);
  const refill = shape === 'map' ? `(value, key) => ${code}.set(key, value)` : `(value) => ${code}.add(value)`;
  return saving(`new ${shape === 'map' ? 'Map' : 'Set'}(${code})`, code, (name) => [
    emptying,
    `${name}.forEach(${refill});`,
  ]);
}

function slotOf(code: string, { before }: Values, source: Source, statement: string): CleanUp[] {
  const { owner = '', step = '' } = lastStepOf(code) ?? {};
  const [, entry] = /^\.get\((.*)\)$/s.exec(step) ?? [];
  if (entry !== undefined)
    return [
      before === undefined
        ? doing(`${owner}.delete(${entry});`)
        : saving(code, code, (name) => [`${owner}.set(${entry}, ${name});`]),
    ];
  if (!owner && naming.importsOf(source).some(({ local }) => local === code)) return [];
  const key = step.startsWith('.') ? quoted(source, step.slice(1)) : step.slice(1, -1);
  const assigning = saving(code, code, (name) => [`${code} = ${name};`]);
  if (owner && before === undefined) {
    // TypeScript lets only optional members be deleted.
    const mayDelete = !isTyped(source) || owner === 'process.env' || /\bas any\b/.test(owner);
    return [doing(mayDelete ? `delete ${code};` : `Reflect.deleteProperty(${owner}, ${key});`), assigning];
  }
  if (!owner || !statement.includes('defineProperty')) return [assigning];
  const described = `Object.getOwnPropertyDescriptor(${owner}, ${key})${isTyped(source) ? '!' : ''}`;
  return [saving(described, code, (name) => [`Object.defineProperty(${owner}, ${key}, ${name});`]), assigning];
}

function restoring(code: string, values: Values, source: Source, statement: string): CleanUp[] {
  if (values.kind === 'members')
    return [saving(`{ ...${code} }`, code, (name) => [`Object.assign(${code}, ${name});`])];
  const collection = collectionOf(values);
  // The contents of a set are shown as those of an array.
  const shapes: Shape[] =
    collection?.shape !== 'list'
      ? collection
        ? [collection.shape]
        : []
      : /\.(?:add|delete)\(/.test(statement)
        ? ['set', 'list']
        : ['list', 'set'];
  const inPlace = shapes.map((shape, rank) => ({
    ...contentsOf(code, shape, collection?.isEmpty ?? false),
    isCrude: rank > 0,
  }));
  const slot = slotOf(code, values, source, statement);
  const early = statement.includes(`${code} = `) ? [...slot, ...inPlace] : [...inPlace, ...slot];
  const [first] = early;
  const mayBeLate =
    first?.saved && /\b(?:before|setup)/i.test(source.text) && annotationOf(source, first.saved.value) !== undefined;
  return mayBeLate ? [...early, { ...first, savesLate: true }] : early;
}

/** A mock function that a statement has given an answer. */
function ofMock(mock: string, { kind, before }: Values, source: Source): CleanUp[] {
  if (kind === 'calls') return [doing(`${mock}.mockClear();`)];
  const reset = doing(`${mock}.mockReset();`);
  const kept = saving(`${mock}.getMockImplementation()${isTyped(source) ? '!' : ''}`, mock, (name) => [
    `${mock}.mockReset().mockImplementation(${name});`,
  ]);
  return before === 'does nothing' ? [reset] : [reset, kept];
}

/** The runner may listen for the same event. */
function ofListeners(emitter: string, event: string, { before }: Values): CleanUp {
  if (before === undefined) return doing(`${emitter}.removeAllListeners(${event});`);
  const all = `${emitter}.listeners(${event})`;
  return saving(all, 'listeners', (name) => [
    `for (const listener of ${all}) {\n\tif (!${name}.includes(listener)) ${emitter}.off(${event}, listener);\n}`,
  ]);
}

export const undoing: Pick<Undoing, 'restoring' | 'pathsOf' | 'ofKind' | 'removing'> = {
  restoring,
  pathsOf(path) {
    const [, name, rest = ''] = PATH.exec(path) ?? [];
    return name ? [{ name, rest }] : [];
  },
  ofKind(values, { source, statement }) {
    const { kind, label, before } = values;
    const own = (...lines: string[]): CleanUp[] => [doing(...lines.map((line) => requoted(source, line)))];
    const through = (read: string, about: string, write: (name: string) => string): CleanUp[] => [
      saving(read, about, (name) => [requoted(source, write(name))]),
    ];
    const answer = callsIn(source, statement).findLast(({ name }) =>
      /^mock(?:Re[a-z]+Value|Implementation)/.test(name),
    );
    if (answer?.receiver && !/\b(?:spyOn|fn)\(/.test(answer.callee))
      return ofMock(answer.receiver.text, values, source);
    const listening = callsIn(source, statement).find(
      ({ name, args, receiver }) => receiver && args.length === 2 && /^(?:on|once|addListener)$/.test(name),
    );
    if (listening) return [ofListeners(listening.receiver?.text ?? '', listening.args[0]?.text ?? '', values)];
    switch (kind) {
      case 'cwd':
        return through('process.cwd()', 'cwd', (name) => `process.chdir(${name});`);
      case 'exit-code':
        return own('process.exitCode = 0;');
      case 'time-zone':
        return through(
          'Intl.DateTimeFormat().resolvedOptions().timeZone',
          'timeZone',
          (name) => `process.env.TZ = ${name};`,
        );
      case 'storage':
        return before === undefined ? own(`${/^\w+/.exec(label)}.clear();`) : [];
      case 'address':
        return through('window.location.href', 'url', (name) => `window.history.replaceState(null, '', ${name});`);
      case 'cookie':
        return own(`document.cookie = '${/[\w-]+(?==)/.exec(values.after ?? '')}=; max-age=0';`);
      case 'dom':
      case 'head':
        return before === "''" && label.endsWith('HTML')
          ? own(`${label} = '';`).map((one) => ({ ...one, isCrude: true }))
          : [];
      default:
        return [];
    }
  },
  removing(path, source) {
    const fs = naming.importsOf(source).find(({ module }) => /^(?:node:)?fs$/.test(module));
    const isWhole = fs && (fs.member ?? 'default') === 'default';
    const needs = isWhole ? [] : [{ module: fs?.module ?? 'node:fs', member: 'rmSync', local: 'rmSync' }];
    return { ...doing(`${isWhole ? `${fs.local}.` : ''}rmSync(${path}, { force: true });`), needs };
  },
};
