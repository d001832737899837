// Jasmine sets no time limit for a function that has no `timeout`.
import type { Spec, Suite } from './internals.cjs';

function unlimited<Step extends object>(step: Step): Step {
  return { ...step, timeout: undefined };
}

export function liftGroupHookLimits(suite: Suite): void {
  suite.beforeAllFns = suite.beforeAllFns.map(unlimited);
  suite.afterAllFns = suite.afterAllFns.map(unlimited);
}

/** The per-test hooks are copied, so that they keep their limits for other specs. */
export function liftSpecLimits(spec: Spec): void {
  const own = spec.beforeAndAfterFns.bind(spec);
  spec.queueableFn = unlimited(spec.queueableFn);
  spec.beforeAndAfterFns = () => {
    const { befores, afters } = own();
    return { befores: befores.map(unlimited), afters: afters.map(unlimited) };
  };
}
