import path from 'node:path';
import process from 'node:process';
import type { TestRuntime } from '../test-runtime.cjs';
import { render } from '../values/render.cjs';
import type { Kind, State } from './kind.cjs';

const { chdir, cwd } = process;

export function workingDirectory({ project: { root } }: TestRuntime): Kind {
  const capture = (): State[] => {
    const folder = cwd.call(process);
    const text = render(path.relative(root, folder) || '.');
    return [{ label: 'process.cwd()', text, restore: () => chdir.call(process, folder) }];
  };
  return { name: 'cwd', capture };
}
