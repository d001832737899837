// Preloaded into a kept worker. Vitest's VM pools make a DOM's window the global object, where its other pools copy
// the window's members onto Node's. Tests can tell, so a kept worker does the latter, in a context of Node's kind.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import vm from 'node:vm';
import { FOLDER_VARIABLE } from './internals.cjs';

interface InContext {
  getVmContext(): vm.Context;
  teardown(): unknown;
}

interface Environment {
  setup(global: object, options: object): Promise<{ teardown(global: object): unknown }>;
  setupVM(options: object): Promise<InContext>;
}

const module = ['runtime.js', 'environments.js']
  .map((name) => path.join(process.env[FOLDER_VARIABLE] ?? '', 'dist', name))
  .find(existsSync);
const { builtinEnvironments } = (await import(pathToFileURL(module ?? '').href)) as {
  builtinEnvironments: Record<'node' | 'jsdom' | 'happy-dom', Environment>;
};

for (const environment of [builtinEnvironments.jsdom, builtinEnvironments['happy-dom']]) {
  environment.setupVM = async (options) => {
    const plain = await builtinEnvironments.node.setupVM(options);
    const global = vm.runInContext('globalThis', plain.getVmContext()) as object;
    const page = await environment.setup(global, options);
    return {
      getVmContext: () => plain.getVmContext(),
      async teardown() {
        await page.teardown(global);
        await plain.teardown();
      },
    };
  };
}
