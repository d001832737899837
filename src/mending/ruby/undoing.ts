import { type Action, type CleanUp, doing, saving } from '../actions.js';
import { replacing, requoted } from '../layout.js';
import type { Source, Undoing, Values } from '../syntax.js';
import { lastStepOf, membersOf, statementsOf } from '../tree.js';
import { collectionOf } from '../values.js';
import { reading } from './reading.js';

const PATH = /^(\$?@{0,2}[A-Za-z_]\w*(?:::\w+)*)((?:\.@?\w+|\[(?:'[^'\\]*'|"[^"\\#]*"|:?\w+)\])*)$/;

function restoring(code: string, values: Values, source: Source, statement: string): CleanUp[] {
  const { owner, step = '' } = lastStepOf(code) ?? {};
  const { shape, isEmpty } =
    values.kind === 'members' ? { shape: 'record', isEmpty: false } : (collectionOf(values) ?? {});
  const inPlace = shape
    ? [isEmpty ? doing(`${code}.clear`) : saving(`${code}.dup`, code, (name) => [`${code}.replace(${name})`])]
    : [];
  const assign = (value: string): string[] => {
    const [, kind, variable] = /^\.(instance|class)_variable_get\((.*)\)$/.exec(step) ?? [];
    if (kind) return [`${owner}.${kind}_variable_set(${variable}, ${value})`];
    const [, constant] = /^(?:::)?([A-Z]\w*)$/.exec(owner ? step : code) ?? [];
    if (!constant) return [`${code} = ${value}`];
    return [
      `${owner ?? 'Object'}.send(:remove_const, :${constant})`,
      `${owner ?? 'Object'}.const_set(:${constant}, ${value})`,
    ];
  };
  if (values.before === undefined || values.before === 'nil') {
    const isEntry = step.startsWith('[') && owner !== 'Thread.current' && values.before === undefined;
    if (isEntry) return [doing(requoted(source, `${owner}.delete(${step.slice(1, -1)})`))];
    return [doing(...assign('nil')), saving(code, code, assign)];
  }
  const slot = values.kind === 'members' ? [] : [saving(code, code, assign)];
  return statement.includes(`${code} = `) ? [...slot, ...inPlace] : [...inPlace, ...slot];
}

function ofMethod({ label, before, isReplaced }: Values): CleanUp[] {
  const [, owner, sigil, name] = /^([A-Z][\w:]*)([.#])(\w+[?!=]?)$/.exec(label) ?? [];
  // One that a library defines anew holds a value, which its own setter puts back.
  if (!name || isReplaced) return [];
  const holder = sigil === '.' ? `${owner}.singleton_class` : owner;
  if (before === undefined)
    return [doing(`${holder}.remove_method(:${name}) if ${holder}.method_defined?(:${name}, false)`)];
  return [
    saving(`${holder}.instance_method(:${name})`, name, (saved) => [`${holder}.define_method(:${name}, ${saved})`]),
  ];
}

export const undoing: Undoing = {
  restoring,
  pathsOf(path, home) {
    const [, first = '', rest = ''] = PATH.exec(path) ?? [];
    const [name, members] = first.startsWith('@') && home ? [home, `.${first}${rest}`] : [first, rest];
    if (!name || name.startsWith('@')) return [];
    const raw = members.replace(
      /\.(@+)(\w+)/g,
      (_, sigil: string, word: string) => `.${sigil === '@' ? 'instance' : 'class'}_variable_get(:${sigil}${word})`,
    );
    // To reach deep into an object by force is no mend that anyone would keep.
    const mayForce = members.split('.@').length === 2;
    return [{ name, rest: members.replace(/\.@+/g, '.') }, ...(mayForce ? [{ name, rest: raw }] : [])];
  },
  ofKind(values) {
    if (values.kind === 'method') return ofMethod(values);
    return values.kind === 'cwd' ? [saving('Dir.pwd', 'dir', (name) => [`Dir.chdir(${name})`])] : [];
  },
  removing: (path) => ({ ...doing(`FileUtils.rm_f(${path})`), needs: [{ module: 'fileutils', local: '' }] }),
  renewals(names, { source, groups, owner }) {
    return groups.slice(1).flatMap((group): Action[][] => {
      const locals = statementsOf(source, group).flatMap((node) => {
        const { name = '', value } = reading.bindingOf(node) ?? {};
        return names.includes(name) ? [[replacing(source, node, [`let(:${name}) { ${value?.text} }`])]] : [];
      });
      const wide = membersOf(source, group).filter(
        ({ when, node }) => when?.endsWith('All') && node.id !== owner.node.id,
      );
      const makers = wide.filter(({ node }) => names.some((name) => node.text.includes(name)));
      const narrowed = makers.map(({ node }) => {
        const [scope = ''] = /[( ]:(?:all|context)\)?/.exec(node.text) ?? [];
        const index = node.text.indexOf(scope);
        return { source, from: node.startIndex + index, to: node.startIndex + index + scope.length, text: '' };
      });
      return narrowed.length > 0 ? [...locals, narrowed] : locals;
    });
  },
};
