import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { packageFile } from '../../src/system/package-files.js';
import { dialects, type Pace, type RunnerName, type TestSource, TRACE_VARIABLE } from './dialects.js';

export const TESTS_IN_A_FILE = 10;
/** Real suites leak harmless state, which a fingerprint has to see past. */
const HARMLESS_LEAK_EVERY = 50;
const LEAKS = ['CURRENCY', 'LOCALE', 'REGION'];

/** A folder that goes when the benchmark ends. */
export const home = mkdtempSync(path.join(realpathSync(os.tmpdir()), 'mtbisect-bench-'));
process.on('exit', () => rmSync(home, { recursive: true, force: true, maxRetries: 3 }));

export interface Shape extends Pace {
  runner: RunnerName;
  size: number;
}

/** A victim fails once all the culprits have run. Tests go by their number, in the order of declaration. */
export interface Plant {
  state: 'visible' | 'opaque';
  culprits: number[];
  victims: number[];
}

/** One run of one test. */
export interface Executed {
  pid: number;
  test: number;
  /** When it began, in seconds since the epoch. */
  at: number;
}

export interface Project {
  root: string;
  files: string[];
  env: Record<string, string>;
  trace(): Executed[];
}

function testSource(number: number, runner: RunnerName, plant: Plant | undefined): TestSource {
  const { variable, optionalVariable = variable, refuteAll } = dialects[runner];
  const statements = [`App.work(${number})`];
  const visible = plant?.state === 'visible';
  const leak = LEAKS[plant?.culprits.indexOf(number) ?? -1];
  if (leak) statements.push(visible ? `${variable(leak)} = 'changed'` : `App.mark('${leak}')`);
  else if (plant?.victims.includes(number)) {
    const leaks = LEAKS.slice(0, plant.culprits.length);
    statements.push(refuteAll(leaks.map((name) => (visible ? optionalVariable(name) : `App.marked('${name}')`))));
  } else if (number % HARMLESS_LEAK_EVERY === 0) statements.push(`${variable(`CACHE_${number}`)} = 'warm'`);
  return { name: `case_${number}`, statements };
}

/** The group, and so the file, that holds the test of this number. */
export const groupOf = (test: number): string => `group_${String(Math.floor(test / TESTS_IN_A_FILE)).padStart(4, '0')}`;

function sourcesOf({ runner, size }: Shape, plant: Plant | undefined): Record<string, string> {
  const dialect = dialects[runner];
  const files = Array.from({ length: size / TESTS_IN_A_FILE }, (_, file) => {
    const group = groupOf(file * TESTS_IN_A_FILE);
    const tests = Array.from({ length: TESTS_IN_A_FILE }, (_, at) =>
      testSource(file * TESTS_IN_A_FILE + at, runner, plant),
    );
    return [dialect.path(group), dialect.file(group, tests)];
  });
  return Object.fromEntries(files);
}

function readTrace(file: string): Executed[] {
  const entries = readFileSync(file, 'utf8').matchAll(/^(\d+) (\d+) ([\d.]+)$/gm);
  return [...entries].map(([, pid, test, at]) => ({ pid: Number(pid), test: Number(test), at: Number(at) }));
}

/** Writes a suite to a folder of its own, for as long as `use` takes. */
export async function withProject<Value>(
  shape: Shape,
  plant: Plant | undefined,
  use: (project: Project) => Promise<Value>,
): Promise<Value> {
  const scratch = mkdtempSync(path.join(home, 'suite-'));
  const [root, trace] = [path.join(scratch, 'project'), path.join(scratch, 'trace')];
  try {
    const tests = sourcesOf(shape, plant);
    for (const [file, text] of Object.entries({ ...dialects[shape.runner].support(shape), ...tests })) {
      mkdirSync(path.dirname(path.join(root, file)), { recursive: true });
      writeFileSync(path.join(root, file), text);
    }
    symlinkSync(packageFile('node_modules'), path.join(root, 'node_modules'));
    writeFileSync(trace, '');
    const env = { ...dialects[shape.runner].env, [TRACE_VARIABLE]: trace, XDG_CACHE_HOME: path.join(scratch, 'cache') };
    return await use({ root, files: Object.keys(tests), env, trace: () => readTrace(trace) });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** The numbers of the generated tests that a text names. */
export const numbersIn = (text = ''): number[] => [...text.matchAll(/case_(\d+)/g)].map(([, number]) => Number(number));
