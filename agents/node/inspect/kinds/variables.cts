import type { Engine, Variable } from '../engines/engine.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import type { Kind, Slot } from './kind.cjs';

const DEPTH = 4;
/** What loaders and compilers put into a module's scope. */
const GENERATED =
  /^(module|exports|require|jest|expect|arguments|this|cov_\w+|import_\w+|\w+_exports|_?_(vi|vite|dirname|filename|mtbisect)\w*)$/;

/** The variables that the project's modules keep to themselves, those of the victim's file included. */
export function variables(runtime: TestRuntime, engine: Engine): Kind {
  const capture: Kind['capture'] = () =>
    engine
      .variables(runtime.modules().filter(({ own }) => own))
      .filter(({ name }) => !GENERATED.test(name))
      .map(({ file, name, value }) => ({
        key: `${file}\n${name}`,
        label: name,
        file,
        depth: DEPTH,
        slot: { read: () => value },
      }));
  const find = (key: string): Slot | undefined => {
    const [file, name] = key.split('\n');
    const modules = runtime.modules().filter((module) => module.name === file);
    const isIt = (variable: Variable): boolean => variable.file === file && variable.name === name;
    return engine.variables(modules).find(isIt)?.slot;
  };
  return { name: 'variable', capture, find };
}
