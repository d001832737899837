import { createHook, executionAsyncResource } from 'node:async_hooks';
import nodeTimers from 'node:timers';
import { attempt } from '../attempt.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import type { Kind, State } from './kind.cjs';
import { currentOrigin, currentStack, intercept, type Origin } from './origin.cjs';

/** Node's Timeout, which Bun imitates. */
interface Timer {
  _destroyed: boolean;
  _repeat: number | null;
}

const MOST_TIMERS = 5000;
const { clearTimeout } = nodeTimers;

/** Node announces new timers through async hooks. Bun does not, so there the functions are wrapped. */
function onNewTimer({ global, process }: TestRuntime, listener: (timer: Timer) => void): () => void {
  if (!process.versions.bun) {
    const hook = createHook({ init: (_id, type, _trigger, timer) => type === 'Timeout' && listener(timer as Timer) });
    hook.enable();
    return () => hook.disable();
  }
  const stops = ['setTimeout', 'setInterval'].map((name) =>
    intercept(global, name, (_, timer) => listener(timer as Timer)),
  );
  return () => {
    for (const stop of stops) stop();
  };
}

/** The real timers that the project has started, and that have yet to fire or be cleared, by the line that started them. */
export function timers(runtime: TestRuntime): Kind {
  const started = new Map<Timer, Origin>();
  const note = (timer: Timer): void => {
    const stack = currentStack(runtime);
    // jsdom makes an interval of timeouts, each of which starts the next.
    const previous = stack.includes('Window.js') ? started.get(executionAsyncResource() as Timer) : undefined;
    const origin = currentOrigin(runtime, stack) ?? previous;
    if (origin) started.set(timer, origin);
  };
  const close = onNewTimer(
    runtime,
    (timer) => started.size < MOST_TIMERS && attempt('noting a new timer', () => note(timer)),
  );

  const capture = (): State[] => {
    const groups = new Map<string, { origin: Origin; all: Timer[] }>();
    for (const [timer, origin] of started) {
      if (timer._destroyed) continue;
      const repeats = timer._repeat || /\bsetInterval \(/.test(origin.stack);
      const label = `${repeats ? 'interval timer' : 'timer'} started in ${origin.at.file}:${origin.at.line}`;
      groups.set(label, { origin, all: [...(groups.get(label)?.all ?? []), timer] });
    }
    return [...groups].map(([label, { origin, all }]) => ({
      label,
      text: all.length === 1 ? 'running' : `${all.length} running`,
      origin: origin.test,
      remove: () => all.map((timer) => clearTimeout(timer as unknown as NodeJS.Timeout)),
    }));
  };
  return { name: 'timer', capture, close };
}
