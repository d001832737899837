import type { Runtime } from 'node:inspector';
import { attempt } from '../attempt.cjs';
import type { Slot } from '../kinds/kind.cjs';
import { ABSENT } from '../values/members.cjs';
import { evaluate, handlesOf, post, TRANSFER, valuesOf } from './closures.cjs';

type Fields = { privateProperties?: { name: string; value?: Runtime.RemoteObject }[] };

/** Private accessors come without a value, and are not called. */
function read(owner: object): Map<string, unknown> {
  const objectId = handlesOf([owner])[0]?.objectId;
  const { privateProperties = [] } = post<Fields>('Runtime.getProperties', { objectId, ownProperties: true });
  const fields = Array.from(privateProperties).flatMap(({ name, value }) => (value ? { name, value } : []));
  const values = valuesOf(fields.map(({ value }) => value));
  return new Map(fields.map(({ name }, at) => [name, values[at]]));
}

/** The `#fields` of an instance or a class. */
export function privateFields(owner: object): Map<string, Slot> {
  const slotOf = (name: string): Slot => ({
    read: () => read(owner).get(name),
    write(value) {
      // Only a console's kind of evaluation may name a private field outside its class. It acts at once, but answers late.
      if (value !== ABSENT)
        attempt(() => evaluate([owner, value], `${TRANSFER}[0].${name} = ${TRANSFER}[1]`, { replMode: true }));
    },
  });
  return new Map([...read(owner).keys()].map((name) => [name, slotOf(name)]));
}
