import { ABSENT } from '../values/members.cjs';
import type { World } from '../test-runtime.cjs';
import { accessText, type Kind, type Slot } from './kind.cjs';

/** These differ from one probe to the next. */
const OF_THE_RUN = /^(MTBISECT_|(VITEST_(POOL|WORKER)|JEST_WORKER)_ID$)/;

export function environment(world: World): Kind {
  const find = (name: string): Slot => ({
    read: () => world.environment[name] ?? ABSENT,
    write(value) {
      if (value === ABSENT) delete world.environment[name];
      else world.environment[name] = value as string;
    },
  });
  const capture: Kind['capture'] = () =>
    Object.keys(world.environment)
      .filter((name) => !OF_THE_RUN.test(name))
      .map((name) => ({ key: name, label: `process.env${accessText(name)}`, slot: find(name) }));
  return { name: 'env', capture, find };
}
