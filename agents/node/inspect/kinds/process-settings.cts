import type { TestRuntime } from '../test-runtime.cjs';
import { render } from '../values/render.cjs';
import type { Kind, State } from './kind.cjs';

/** What a process keeps in native code, where an assignment may do less than it says. */
export function processSettings({ process }: TestRuntime): Kind {
  const umask = process.umask.bind(process) as (mask?: number) => number;
  const capture = (): State[] => {
    const [code, mask] = [process.exitCode, umask()];
    // Bun passes over an assignment of `undefined`, so there 0 stands for it.
    const settable = process.versions.bun ? (code ?? 0) : code;
    const restore = (): boolean => Reflect.set(process, 'exitCode', settable);
    return [
      { label: 'process.exitCode', text: render(code), identity: [settable], restore, kind: 'exit-code' },
      { label: 'process.umask()', text: `0o${mask.toString(8)}`, restore: () => umask(mask) },
    ];
  };
  return { name: 'process', capture };
}
