import type { Site } from '../project.cjs';
import type { TestRuntime } from '../test-runtime.cjs';

const FRAMES = 30;

/** Where the project has set something off. */
export interface Origin {
  /** Its innermost line. */
  at: Site;
  /** The line of a test file, if one is on the stack. */
  test: Site;
  stack: string;
}

/** The stack as the realm's own errors show it, which have theirs mapped to the sources. */
export function currentStack({ global }: TestRuntime): string {
  const Marker = global.Error as ErrorConstructor;
  const { stackTraceLimit } = Marker;
  Marker.stackTraceLimit = FRAMES;
  const marker = new Marker();
  Marker.stackTraceLimit = stackTraceLimit;
  return String(marker.stack);
}

/** Undefined if it is not the project that is acting now. */
export function currentOrigin(runtime: TestRuntime, stack: string = currentStack(runtime)): Origin | undefined {
  const sites = runtime.project.sitesIn(stack);
  const [at] = sites;
  return at && { at, test: sites.find(({ file }) => runtime.project.isTestFile(file)) ?? at, stack };
}

/** Calls the listener after each call of a method, until the returned function is called. */
export function intercept(owner: object, key: string, listener: (self: unknown, result: unknown) => void): () => void {
  const real = Reflect.get(owner, key) as () => unknown;
  const proxy = new Proxy(real, {
    apply(target, self, args) {
      const result = Reflect.apply(target, self, args);
      listener(self, result);
      return result;
    },
  });
  Reflect.set(owner, key, proxy);
  return () => Reflect.get(owner, key) === proxy && Reflect.set(owner, key, real);
}
