// Takes back the writing statement: as the runner does, or by the call that its own name suggests.

import { codeOf, doing } from '../actions.js';
import type { Call } from '../syntax.js';
import { callsIn, statementsOf } from '../tree.js';
import type { Leaked, Proposal } from './case.js';

/** Verbs that libraries of all kinds pair, each with how many of its arguments the inverse takes. */
const OPPOSITES: [verb: RegExp, inverse: string, args: number][] = [
  [/^start$/, 'stop', 0],
  [/^(?:stub|spy|useFakeTimers)$/, 'restore', 0],
  [/^stubs$/, 'unstub', 1],
  [/^(?:freeze|travel|scale)$/, 'return', 0],
  [/^(?:travel_to|freeze_time)$/, 'travel_back', 0],
  [/^(install|register|subscribe|mount|patch|load_plugin)$/, 'un$1', Infinity],
  [/^(activate)$/, 'de$1', 0],
  [/^(connect)$/, 'dis$1', Infinity],
  [/^enable(.*)/, 'disable$1', 1],
  [/^disable(.*)/, 'enable$1', 1],
  [/^(?:on|once)$/, 'off', 2],
  [/^add([A-Z_].*)/, 'remove$1', 2],
  [/^setItem$/, 'removeItem', 1],
  [/^appendChild$/, 'removeChild', 1],
];

const SWEEPS = /(?:restore|reset|unstub)All|stopall|\.restore\(|resetModules/;
const MAKES_A_VALUE = /^(?:arrow_function|function|lambda|new_expression|call)/;

function ofCall({ callee, name, args, receiver }: Call, { site: { source } }: Leaked): string[] {
  const { end, emptyArguments } = source.syntax;
  // To call the receiver again would make another object.
  if (receiver && /\(.+\)/s.test(receiver.text)) return [];
  const isKnown = (inverse: string): boolean =>
    Boolean(receiver) || source.file.endsWith('.rb') || source.text.includes(inverse);
  return OPPOSITES.flatMap(([verb, inverse, count]) => {
    const kept = args.slice(0, count);
    if (
      !verb.test(name) ||
      !isKnown(name.replace(verb, inverse)) ||
      (name.startsWith('add') && args.length === 0) ||
      kept.some(({ type }) => MAKES_A_VALUE.test(type))
    )
      return [];
    const list = kept.length > 0 ? `(${kept.map(({ text }) => text).join(', ')})` : emptyArguments;
    return callee.slice(0, -name.length) + name.replace(verb, inverse) + list + end;
  });
}

/** The calls of the statement. A module's mock shows only at an import, so for one the earlier calls count too. */
function callsOf({ site: { source, statement, owner, top }, change }: Leaked): Call[] {
  const earlier = statementsOf(source, owner).filter(({ endIndex }) => endIndex <= (top?.startIndex ?? 0));
  return [statement, ...(change.kind === 'module-mock' ? earlier.reverse() : [])].flatMap((node) =>
    callsIn(source, node),
  );
}

export function inverses(leaked: Leaked): Proposal[] {
  const { change, site, project } = leaked;
  const { syntax } = site.source;
  const { byCall = {}, byKind = {} } = project.idiom;
  const calls = callsOf(leaked);
  const ofRunner = calls.flatMap(({ callee, args }) =>
    Object.hasOwn(byCall, callee)
      ? [(byCall[callee] ?? []).map((line) => line.replace('…', () => args[0]?.text ?? ''))]
      : [],
  );
  const opposites = calls.flatMap((call) => (Object.hasOwn(byCall, call.callee) ? [] : ofCall(call, leaked)));
  const handle = site.statement && syntax.bindingOf(site.statement);
  const [, timer] = /^(?:window\.)?set(Timeout|Interval)\(/.exec(handle?.value.text ?? '') ?? [];
  const cleanUps = [
    ...ofRunner.map((lines) => doing(...lines)),
    ...syntax.ofKind(change, site),
    ...opposites.map((line) => doing(line)),
    ...(timer ? [doing(`clear${timer}(${handle?.name});`)] : []),
    ...(byKind[change.kind] ?? []).map(({ setUp, undo }) => ({ setUp, undo: () => undo })),
  ];
  return cleanUps.map((cleanUp) => ({ idea: 'inverse', cleanUp, isSweeping: SWEEPS.test(codeOf(cleanUp)) }));
}
