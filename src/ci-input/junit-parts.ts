// Some reporters write a JUnit file for each test file or class. Those are one run, whereas each shard is its own.
import path from 'node:path';
import { type CiRun, MOST_TESTS, tooManyTests } from '../model/ci-run.js';

export interface JunitFile {
  name: string;
  run: CiRun;
}

const SHARD = /shard|node|worker|part|chunk|split|group|batch/i;

const letters = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
const stemOf = (name: string): string => path.basename(name).replace(/(\.xml)?(\.gz)?$/i, '');

/** As in `TEST-CartTest.xml` and `junitresults-cart.xml`. */
function isNamedAfterItsTests({ name, run }: JunitFile): boolean {
  const subject = letters(stemOf(name).replace(/^(test|spec|junit|results?)\w*[-_.]/i, ''));
  const holds = (text = ''): boolean => letters(text).includes(subject);
  return /\p{L}/u.test(subject) && run.order.every(({ file, texts }) => holds(file) || texts.some(holds));
}

function isPart(file: JunitFile, all: JunitFile[]): boolean {
  if (file.run.files.length > 1) return false;
  if (isNamedAfterItsTests(file)) return true;
  // A shard can hold one test file too, but its name differs from the others' only by a number.
  const unnumbered = ({ name }: JunitFile): string => name.replace(/\d+/g, '');
  const isShard =
    SHARD.test(stemOf(file.name)) || all.some((other) => other !== file && unnumbered(other) === unnumbered(file));
  return file.run.files.length === 1 && !isShard;
}

function join(parts: JunitFile[]): CiRun {
  const runs = parts.map(({ run }) => run);
  if (runs.every(({ startedAt }) => startedAt !== undefined))
    runs.sort((left, right) => (left.startedAt ?? 0) - (right.startedAt ?? 0));
  const order = runs.flatMap((run) => run.order);
  if (order.length > MOST_TESTS) throw tooManyTests();
  const files = runs.every((run) => run.files.length > 0) ? [...new Set(runs.flatMap((run) => run.files))] : [];
  return { ...runs[0], files, order, failed: runs.flatMap((run) => run.failed) };
}

/** Parts belong together if they lie in one folder, and agree on the runner and the seed. */
export function joinParts(files: JunitFile[]): { names: string[]; run: CiRun }[] {
  const groups = new Map<string, JunitFile[]>();
  for (const file of files) {
    const { name, run } = file;
    const key = JSON.stringify(isPart(file, files) ? [path.dirname(name), run.runner, run.seed] : name);
    groups.set(key, [...(groups.get(key) ?? []), file]);
  }
  return [...groups.values()].map((parts) => ({ names: parts.map(({ name }) => name), run: join(parts) }));
}
