// Saves the value and puts it back: through a name that the test can reach, or through the state's own functions.

import { homeOf, wordsOfPath } from '../../text/labels.js';
import { type CleanUp, doing, saving } from '../actions.js';
import { copyOf, requoted } from '../layout.js';
import { placeOf, runsAtLoad } from '../places.js';
import type { Call, Reference, Source, Values } from '../syntax.js';
import {
  ancestorsOf,
  callsIn,
  childrenOf,
  field,
  functionName,
  isFunction,
  lastStepOf,
  nodesIn,
  overlap,
  parametersOf,
  prefixesOf,
  sourcesNear,
} from '../tree.js';
import { literalOf } from '../values.js';
import { type Leaked, type Proposal, referencesTo, targetsOf } from './case.js';

/** Their labels read like code, but name nothing that can be assigned to. */
const UNASSIGNABLE = /^(?:calls|cwd|exit-code|storage|dom|head|cookie|address|rows|documents|key|file)$/;

const proposing = (cleanUps: CleanUp[], needs: Reference['needs'] = []): Proposal[] =>
  cleanUps.map((cleanUp) => ({
    idea: 'restore',
    cleanUp: { ...cleanUp, needs: [...needs, ...(cleanUp.needs ?? [])] },
  }));

/** A path of more steps than this leads through the insides of whatever it starts at. */
const MOST_STEPS = 3;

/** `crude` ones go through members that their owner may not mean others to use, so its own functions come first. */
export function assignments(leaked: Leaked): Record<'plain' | 'crude', Proposal[]> {
  const { change, site } = leaked;
  const { source, statement } = site;
  const isAnswer = change.kind === 'mock' && /^(?:does nothing|gives |runs )/.test(change.before ?? '');
  if (UNASSIGNABLE.test(change.kind) || isAnswer) return { plain: [], crude: [] };
  // What the look has shown of the state says nothing of another thing that the statement assigns to.
  const valuesOf = (code: string): Values =>
    !written.some((one) => one.code === code) ||
    change.label.includes(lastStepOf(code)?.step ?? code) ||
    overlap(lastStepOf(code)?.step ?? code, change.label) > 0 ||
    !/^[A-Za-z.]+$/.test(code)
      ? change
      : { ...change, before: '…' };
  const restoring = (references: Reference[]): Proposal[] =>
    references.flatMap(({ code, needs }) =>
      proposing(source.syntax.restoring(code, valuesOf(code), source, statement?.text ?? ''), needs),
    );
  const isNamed =
    !change.isPrivate && !change.label.endsWith('.attributes') && !/^(?:method|mixin|cache)$/.test(change.kind);
  const named = (isNamed ? referencesTo(leaked) : []).map((one) => ({ ...one, code: requoted(source, one.code) }));
  const written = (change.kind === 'members' ? [] : targetsOf(leaked)).map((code) => ({ code, needs: [] }));
  const isOpen = ({ code }: Reference): boolean =>
    change.distance === 0 && !/\._|_variable_get|^Thread\.current/.test(code);
  // Objects that a package links to each other are its own business, and so are its private members at any depth.
  const isSetting = !/^[A-Z][\w.]* \{/.test(change.after ?? '');
  const isShallow = ({ code }: Reference): boolean =>
    change.distance === 0 || (isSetting && (!code.includes('._') || prefixesOf(code).length <= MOST_STEPS));
  const isBlockParameter = (code: string): boolean =>
    statement !== undefined &&
    nodesIn(statement).some((node) => parametersOf(node).includes(prefixesOf(code).at(-1) ?? ''));
  // A variable that the statement fills with a new object is not the state that making it has changed.
  const isHandle = ({ code }: Reference): boolean =>
    isBlockParameter(code) ||
    (prefixesOf(code).length === 1 && !wordsOfPath(change.label).includes(code.replace(/^@+/, '')));
  const all = restoring([...written.filter((one) => !isHandle(one)), ...named.filter(isOpen)]);
  const late = all.filter(({ cleanUp }) => cleanUp.savesLate || cleanUp.isCrude);
  return {
    plain: all.filter((one) => !late.includes(one)),
    crude: [...late, ...restoring(named.filter((one) => !isOpen(one) && isShallow(one)))],
  };
}

/** The functions of a module that assign their argument to a variable, and that return it. */
function accessorsIn(home: Source, variable: string): { setter?: string; getter?: string } {
  const isVariable = (text = ''): boolean => text.replace(/^(?:(?:this|self|cls)\.#?|@+)/, '') === variable;
  const setters = nodesIn(home.root).flatMap((node) => {
    const { target, value } = home.syntax.assignmentOf(node) ?? {};
    const code = isVariable(target?.text) ? ancestorsOf(node).findLast(isFunction) : undefined;
    return code && value && parametersOf(code)[0] === value.text ? (functionName(code) ?? []) : [];
  });
  const getters = nodesIn(home.root).filter((code) => {
    const body = isFunction(code) && parametersOf(code).length === 0 ? field(code, 'body') : undefined;
    return body && isVariable((childrenOf(body).at(-1) ?? body).text.replace(/^return |;$/g, ''));
  });
  return { setter: setters[0], getter: getters[0] && functionName(getters[0]) };
}

export function setters(leaked: Leaked): Proposal[] {
  const { change, site, project } = leaked;
  const { source, statement } = site;
  const { end, emptyArguments } = source.syntax;
  const file = homeOf(change.label);
  const home = file === undefined ? undefined : project.source(file);
  const variable = wordsOfPath(change.label).at(-1) ?? '';
  const calls = callsIn(source, statement);
  const literal = literalOf(
    change,
    source,
    [source, ...sourcesNear(source, project)].map(({ text }) => text).concat(home?.text ?? []),
  );
  const { setter, getter } = home ? accessorsIn(home, variable) : {};
  const called = calls.find(({ name }) => name === setter);
  const isOfModule = wordsOfPath(change.label).length === 1 && !change.label.startsWith('@');
  const ofHolder = (name: string): Reference | undefined =>
    referencesTo(leaked).map((one) => ({ ...one, code: `${prefixesOf(one.code)[1]}.${name}` }))[0];
  const reach = (name: string): Reference | undefined =>
    called?.receiver
      ? { code: called.callee.slice(0, -called.name.length) + name, needs: [] }
      : isOfModule
        ? source.syntax.reach(name, file, source, project)
        : ofHolder(name);
  const [set, get] = [setter, getter].map((name) => (name ? reach(name) : undefined));
  const unquoted = (text = ''): string => text.replace(/^(['"])(.*)\1$/, '$2');
  const withOldValue = calls.flatMap(({ callee, name, args }) => {
    const isItsSetter = args.length === 1 && overlap(name, variable) > 0;
    const at = args.findIndex(({ text }) => isItsSetter || unquoted(text) === unquoted(change.after));
    return literal && at >= 0
      ? doing(
          `${callee}(${args
            .map(({ text }) => text)
            .with(at, literal)
            .join(', ')})${end}`,
        )
      : [];
  });
  // The project may make its first state by the very call that the test makes, with other values.
  const asAtLoad = [...(home ? [home] : []), ...sourcesNear(source, project)].flatMap((near) =>
    calls.flatMap(({ callee, name, args }) => {
      const isSame = (call: Call): boolean =>
        call.callee === name
          ? childrenOf(near.root).flatMap(near.syntax.declaredBy).includes(name) && near === home
          : call.callee === callee && args.length > 1 && call.args[0]?.text === args[0]?.text;
      const first = callsIn(near, near.root).find((call) => isSame(call) && runsAtLoad(placeOf(near, call.node)));
      return first ? doing(callee + copyOf(near, first.node).slice(first.callee.length)) : [];
    }),
  );
  return [
    ...(set && get
      ? proposing(
          [saving(get.code + emptyArguments, variable, (name) => [`${set.code}(${name})${end}`])],
          [...set.needs, ...get.needs],
        )
      : []),
    ...(set && literal ? proposing([doing(`${set.code}(${literal})${end}`)], set.needs) : []),
    ...proposing([...withOldValue, ...asAtLoad]),
  ];
}
