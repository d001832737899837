// What Vitest's VM contexts need where there are many of them, in place of workers of its other pools.
import { moduleRunnerOf, workerStateOf } from './realm.cjs';

type Call = (...args: unknown[]) => Promise<unknown>;

const answers = new Map<string, unknown>();
let wasPatched = false;
let lastRunner: ReturnType<typeof moduleRunnerOf>;

/**
 * To report an error, Vitest calls every getter that it can reach, up to its own `Object.prototype`. Past the outer one
 * it would call them on jsdom's prototypes, which then break for good.
 */
function hideOuterPrototypes({ Object: inner }: typeof globalThis): void {
  inner.getOwnPropertyNames = new Proxy(inner.getOwnPropertyNames, {
    apply: (real, _self, [owner]) => (owner === Object.prototype ? inner.keys({}) : real(owner)),
  });
}

/** The main process keeps each transform, so asking it for a module again would only cost time. */
function rememberModules(state: { rpc: object }): void {
  const remembering =
    (name: string, call: Call): Call =>
    async (...args) => {
      const key = JSON.stringify([name, args]);
      const answer = answers.get(key) ?? (await call(...args));
      answers.set(key, answer);
      return answer && { ...answer };
    };
  state.rpc = new Proxy(state.rpc, {
    get(rpc, name) {
      const call = Reflect.get(rpc, name) as Call;
      return name === 'fetch' || name === 'resolveId' ? remembering(name, call) : call;
    },
  });
}

/** What it returns does all that Vitest would do as a worker ends, such as the teardown of its fixtures. */
export function patchContext(global: typeof globalThis, isPatched: boolean): () => Promise<unknown> {
  const cleanups: (() => unknown)[] = [];
  const state = workerStateOf(global);
  hideOuterPrototypes(global);
  if (isPatched || wasPatched) answers.clear();
  wasPatched = isPatched;
  if (state) rememberModules(state);
  if (state) state.onCleanup = (listener) => void cleanups.push(listener);
  // Vitest 4 never lets go of either, and so of no context. The agent stops the tests itself.
  if (typeof state?.onCancel === 'function') state.onCancel = () => {};
  lastRunner?.close?.().catch(() => {});
  lastRunner = moduleRunnerOf(global);
  return () => Promise.allSettled(cleanups.splice(0).map(async (cleanup) => cleanup()));
}
