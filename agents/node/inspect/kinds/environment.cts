import type { TestRuntime } from '../test-runtime.cjs';
import { ABSENT } from '../values/members.cjs';
import { accessText, type Kind, type Slot } from './kind.cjs';

/** These differ from one probe to the next. */
const OF_THE_RUN = /^(MTBISECT_|(VITEST_(POOL|WORKER)|JEST_WORKER)_ID$)/;

export function environment(runtime: TestRuntime): Kind {
  const find = (name: string): Slot => ({
    read: () => runtime.environment[name] ?? ABSENT,
    write(value) {
      if (value === ABSENT) delete runtime.environment[name];
      else runtime.environment[name] = value as string;
    },
  });
  const capture: Kind['capture'] = () =>
    Object.keys(runtime.environment)
      .filter((name) => !OF_THE_RUN.test(name))
      .map((name) => ({ key: name, label: `process.env${accessText(name)}`, slot: find(name) }));
  return { name: 'env', capture, find };
}
