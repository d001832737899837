import type { Runtime } from 'node:inspector';
import { reportProblem } from '../attempt.cjs';
import type { Slot } from '../kinds/kind.cjs';
import { ABSENT } from '../values/members.cjs';
import { evaluate, handlesOf, LateAnswer, post, TRANSFER, valuesOf } from './closures.cjs';

type Fields = { privateProperties?: { name: string; value?: Runtime.RemoteObject }[] };

/** Private accessors come without a value, and are not called. */
function read(owner: object): Map<string, unknown> {
  const objectId = handlesOf([owner])[0]?.objectId;
  const { privateProperties = [] } = post<Fields>('Runtime.getProperties', { objectId, ownProperties: true });
  const fields = Array.from(privateProperties).flatMap(({ name, value }) => (value ? { name, value } : []));
  const values = valuesOf(fields.map(({ value }) => value));
  return new Map(fields.map(({ name }, at) => [name, values[at]]));
}

/** Only an evaluation in REPL mode may name a private field outside its class. It acts at once, but answers late. */
function write(owner: object, name: string, value: unknown): void {
  try {
    evaluate([owner, value], `${TRANSFER}[0].${name} = ${TRANSFER}[1]`, { replMode: true });
  } catch (thrown) {
    if (!(thrown instanceof LateAnswer)) reportProblem('assigning a private field', thrown);
  }
}

/** The `#fields` of an instance or a class. */
export function privateFields(owner: object): Map<string, Slot> {
  const slotOf = (name: string): Slot => ({
    read: () => read(owner).get(name),
    write: (value) => value !== ABSENT && write(owner, name, value),
  });
  return new Map([...read(owner).keys()].map((name) => [name, slotOf(name)]));
}
