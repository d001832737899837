// Finds seeds by having Bun shuffle a skeleton of the files: the same names and shapes, with empty tests. That takes
// milliseconds for a seed, and holds for every version. Bun seeds the shuffle of a file with its base name.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { withProjectExecutables } from '../../ecosystems/registry.js';
import { askProgram } from '../../system/programs.js';
import { type DeclaredNode, declaredTree } from '../declared-tests.js';
import type { Reproduction } from '../runner.js';
import { asPath } from './call.js';

const SEEDS_REHEARSED = 300;

function skeleton(nodes: DeclaredNode[]): string {
  const lines = nodes.map(({ children, step }) => {
    if (children) return `describe('group', () => {\n${skeleton(children)}\n});`;
    return `test('test', () => { ${step === undefined ? '' : `mark('step ${step}');`} });`;
  });
  return lines.join('\n');
}

/** The first seed under which Bun loads the plan's files and runs its steps in the plan's order. */
export function rehearseSeeds(plan: Reproduction, root: string): number | undefined {
  const folder = mkdtempSync(path.join(tmpdir(), 'mtbisect-rehearsal-'));
  const marks = path.join(folder, 'marks');
  const expected = plan.files.flatMap((file, at) => [
    `file ${at}`,
    ...plan.steps.flatMap((step, position) => (step.file === file ? `step ${position}` : [])),
  ]);
  const files = plan.files.map((file, at) => `${at}/${path.basename(file)}`);
  try {
    for (const [at, file] of plan.files.entries()) {
      const mark = `const mark = (text) => require('fs').appendFileSync(${JSON.stringify(marks)}, text + '\\n');`;
      mkdirSync(path.join(folder, String(at)));
      writeFileSync(
        path.join(folder, files[at] as string),
        `${mark}\nmark('file ${at}');\n${skeleton(declaredTree(plan, file))}`,
      );
    }
    const others = Array.from({ length: SEEDS_REHEARSED }, (_, at) => at + 1);
    return [plan.seed ?? [], others].flat().find((seed) => {
      writeFileSync(marks, '');
      const args = ['test', '--randomize', `--seed=${seed}`, ...files.map(asPath)];
      askProgram(['bun', ...args], { cwd: folder, env: withProjectExecutables({}, root), stdio: 'ignore' });
      return readFileSync(marks, 'utf8').trim() === expected.join('\n');
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
