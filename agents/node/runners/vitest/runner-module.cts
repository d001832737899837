import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

/** Vitest 4.1 moved the runner class and the getter of hooks to its main module. */
export function hasUnifiedExports(folder: string): boolean {
  const { version } = JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8')) as { version: string };
  const [major = 0, minor = 0] = version.split('.').map(Number);
  return major > 4 || (major === 4 && minor >= 1);
}

/** Writes the module for Vitest's `runner` option: the project's own runner or the default one, instrumented. */
export function writeRunnerModule(scratch: string, folder: string, ownRunner: string | undefined): string {
  const from = (file: string): string => `from ${JSON.stringify(pathToFileURL(path.join(folder, 'dist', file)).href)};`;
  const imports = hasUnifiedExports(folder)
    ? [`import { TestRunner } ${from('index.js')}`, 'const { getSuiteHooks: getHooks, getTestFn: getFn } = TestRunner;']
    : [
        `import { VitestTestRunner as TestRunner } ${from('runners.js')}`,
        `import { getFn, getHooks } ${from('suite.js')}`,
      ];
  const source = [
    "import { createRequire } from 'node:module';",
    ...imports,
    ownRunner ? `import Base from ${JSON.stringify(ownRunner)};` : 'const Base = TestRunner;',
    `const { instrument } = createRequire(${JSON.stringify(__filename)})('./worker.cjs');`,
    'export default instrument(Base, getHooks, getFn);',
  ];
  // Vite leaves alone what lies in node_modules. A project's own runner needs Vite, and so does what imports it.
  const home = path.join(mkdtempSync(path.join(scratch, 'vitest-')), ownRunner ? '' : 'node_modules');
  mkdirSync(home, { recursive: true });
  writeFileSync(path.join(home, 'runner.mjs'), source.join('\n'));
  return path.join(home, 'runner.mjs');
}
