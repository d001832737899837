import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { KEPT_AGENT } from './kept-protocol.cjs';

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
    ? [
        `import { TestRunner } ${from('index.js')}`,
        'const { getSuiteHooks: getHooks, getTestFn: getFn, getCurrentSuite } = TestRunner;',
      ]
    : [
        `import { VitestTestRunner as TestRunner } ${from('runners.js')}`,
        `import { getCurrentSuite, getFn, getHooks } ${from('suite.js')}`,
      ];
  const source = [
    "import { createRequire } from 'node:module';",
    ...imports,
    ownRunner ? `import Base from ${JSON.stringify(ownRunner)};` : 'const Base = TestRunner;',
    `const kept = process[Symbol.for('${KEPT_AGENT}')];`,
    `const { instrument } = kept ?? createRequire(${JSON.stringify(__filename)})('./worker.cjs');`,
    'const tools = { global: globalThis, hooksOf: getHooks, bodyOf: getFn, currentCollector: getCurrentSuite };',
    'export default instrument(Base, tools);',
  ];
  // A project's own runner needs Vite, and so does what imports it.
  return writeModule(scratch, 'runner.mjs', source, Boolean(ownRunner));
}

/** Writes a module that has Node load the agent. Vite may be unable to, where mtbisect lies outside the project. */
export function writeReporterModule(scratch: string): string {
  const agent = pathToFileURL(path.join(__dirname, 'reporter.mjs')).href;
  return writeModule(scratch, 'reporter.mjs', [`export { default } from ${JSON.stringify(agent)};`], false);
}

function writeModule(scratch: string, name: string, source: string[], throughVite: boolean): string {
  // Vite leaves alone what lies in node_modules.
  const home = path.join(mkdtempSync(path.join(scratch, 'vitest-')), throughVite ? '' : 'node_modules');
  mkdirSync(home, { recursive: true });
  writeFileSync(path.join(home, name), source.join('\n'));
  return path.join(home, name);
}
