import path from 'node:path';
import process from 'node:process';
import type { TestRuntime } from '../test-runtime.cjs';
import { type Kind, listedKind, type Slot } from './kind.cjs';

const { chdir, cwd } = process;

export function workingDirectory({ project: { root } }: TestRuntime): Kind {
  const slot: Slot = {
    read: () => path.relative(root, cwd.call(process)) || '.',
    write: (folder) => chdir.call(process, path.resolve(root, folder as string)),
  };
  return listedKind('cwd', () => [{ key: '', label: 'process.cwd()', slot }]);
}
