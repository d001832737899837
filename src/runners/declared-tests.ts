// What a native command would run, worked out from the tests that the first run declared.
import type { TestInfo } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';
import type { Reproduction } from './runner.js';

export interface DeclaredNode {
  title: string;
  /** Absent for a test. */
  children?: DeclaredNode[];
  /** For a test of the plan: its position there. */
  step?: number;
}

export function fullName({ name }: TestInfo): string {
  return name.join(' ');
}

/** Whether a filter that compares these texts would let through the steps and no other test of their files. */
export function namesSuffice({ files, steps, declared }: Reproduction, textOf = fullName): boolean {
  const texts = new Set(steps.map(textOf));
  const keys = new Set(steps.map(testKey));
  const projects = new Set(steps.map(({ project }) => project));
  return declared
    .filter((test) => files.includes(test.file) && projects.has(test.project))
    .every((test) => keys.has(testKey(test)) || !texts.has(textOf(test)));
}

/** Whether the steps of each file come in the order in which it declares them. */
export function inDeclaredOrder({ steps }: Reproduction): boolean {
  return steps.every(({ file, index = 0 }, at) => {
    const before = steps[at - 1];
    return before?.file !== file || (before.index ?? 0) < index;
  });
}

/** The groups and tests of a file. Neighbouring groups of one title pass for one, so the result is a good guess. */
export function declaredTree({ steps, declared }: Reproduction, file: string): DeclaredNode[] {
  const positions = new Map(steps.map((step, position) => [testKey(step), position]));
  const top: DeclaredNode[] = [];
  const tests = declared.filter((test) => test.file === file).sort((a, b) => (a.index ?? 0) - (b.index ?? 0));
  for (const test of tests) {
    let siblings = top;
    for (const title of test.name.slice(0, -1)) {
      const last = siblings.at(-1);
      const children = (last?.title === title && last.children) || [];
      if (children !== last?.children) siblings.push({ title, children });
      siblings = children;
    }
    siblings.push({ title: test.name.at(-1) ?? '', step: positions.get(testKey(test)) });
  }
  return top;
}
