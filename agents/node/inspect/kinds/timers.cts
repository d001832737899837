import { createHook, executionAsyncResource } from 'node:async_hooks';
import nodeTimers from 'node:timers';
import { attempt } from '../attempt.cjs';
import type { Site } from '../project.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { ABSENT } from '../values/members.cjs';
import { Described } from '../values/render.cjs';
import { type Kind, listedKind, type State } from './kind.cjs';

/** Node's Timeout, which Bun imitates. */
interface Timer {
  _destroyed: boolean;
  _repeat: number | null;
}

const FRAMES = 20;
const MOST_TIMERS = 5000;
const { clearTimeout } = nodeTimers;

/** Node announces new timers through async hooks. Bun does not, so there the functions are wrapped. */
function onNewTimer({ global, process }: TestRuntime, listener: (timer: Timer) => void): void {
  if (!process.versions.bun) {
    createHook({ init: (_id, type, _trigger, timer) => type === 'Timeout' && listener(timer as Timer) }).enable();
    return;
  }
  for (const name of ['setTimeout', 'setInterval']) {
    global[name] = new Proxy(global[name] as () => Timer, {
      apply(start, self, args) {
        const timer = Reflect.apply(start, self, args);
        listener(timer);
        return timer;
      },
    });
  }
}

/**
 * The real timers that the project has started, and that have yet to fire or be cleared, grouped by the line that
 * started them.
 */
export function timers(runtime: TestRuntime): Kind {
  const started = new Map<Timer, { origin: Site; repeats: boolean }>();
  // The realm's own errors have their stacks mapped to the sources.
  const Marker = runtime.global.Error as ErrorConstructor;
  const note = (timer: Timer): void => {
    const { stackTraceLimit } = Marker;
    Marker.stackTraceLimit = FRAMES;
    const marker = new Marker();
    Marker.stackTraceLimit = stackTraceLimit;
    const stack = String(marker.stack);
    const site = runtime.project.siteIn(stack);
    // jsdom makes an interval of timeouts, each of which starts the next.
    const previous = stack.includes('Window.js') ? started.get(executionAsyncResource() as Timer) : undefined;
    if (site) started.set(timer, { origin: site, repeats: /\bsetInterval \(/.test(stack) });
    else if (previous) started.set(timer, previous);
  };
  onNewTimer(runtime, (timer) => started.size < MOST_TIMERS && attempt('noting a new timer', () => note(timer)));

  return listedKind('timer', () => {
    const groups = new Map<string, { origin: Site; all: Timer[] }>();
    for (const [timer, { origin, repeats }] of started) {
      if (timer._destroyed) continue;
      const label = `${repeats || timer._repeat ? 'interval timer' : 'timer'} started in ${origin.file}:${origin.line}`;
      groups.set(label, { origin, all: [...(groups.get(label)?.all ?? []), timer] });
    }
    return [...groups].map(([label, { origin, all }]): State => {
      const read = (): unknown => {
        const { length } = all.filter(({ _destroyed }) => !_destroyed);
        return length === 0 ? ABSENT : new Described(length === 1 ? 'running' : `${length} running`);
      };
      const write = (value: unknown): void => {
        if (value === ABSENT) for (const timer of all) clearTimeout(timer as unknown as NodeJS.Timeout);
      };
      return { key: label, label, slot: { read, write, origin } };
    });
  });
}
