// What `ng test` runs, as angular.json has it.
import { executableIndex } from '../../ecosystems/node/invocation.js';
import { findUp } from '../../system/paths.js';
import { jsonc, readSettings } from '../../system/settings-file.js';

interface Target {
  builder?: string;
  options?: { runner?: string };
}

interface Workspace {
  projects?: Record<string, { architect?: Record<string, Target>; targets?: Record<string, Target> }>;
}

export interface TestTarget {
  project: string;
  builder: string;
  runner: 'vitest' | 'karma' | 'other';
}

export function callsNgTest(argv: string[]): boolean {
  const at = executableIndex(argv, 'ng');
  return at >= 0 && ['test', 't'].includes(argv[at + 1] ?? '');
}

/** Angular allows comments and trailing commas. The parser gets past any other fault, which `ng` will name. */
function readWorkspace(root: string): Workspace {
  const file = findUp(root, 'angular.json');
  return file ? readSettings<Workspace>(file, jsonc().parse) : {};
}

export function testTargets(root: string): TestTarget[] {
  return Object.entries(readWorkspace(root).projects ?? {}).flatMap(([project, { architect, targets }]) => {
    const { builder, options } = (architect ?? targets)?.test ?? {};
    if (!builder) return [];
    const name = builder === '@angular/build:unit-test' ? (options?.runner ?? 'vitest') : builder.split(':').at(-1);
    const runner = name === 'karma' ? name : name === 'vitest' && builder.startsWith('@angular/') ? name : 'other';
    return [{ project, builder, runner }];
  });
}
