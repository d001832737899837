import type { RunRecord } from '../../src/model/run.js';
import type { TestInfo } from '../../src/protocol/job.cjs';

/** `a/cart/adds` is the test `adds` in the group `cart` of the file `a`. */
export function testAt(path: string): TestInfo {
  const [file = '', ...name] = path.split('/');
  return { file, name };
}

/** A run in one lane, from what happened in order: `a` loads that file, `a/x` runs a test, `!a/x` fails one. */
export function runOf(...moments: string[]): RunRecord {
  const run: RunRecord = {
    ready: true,
    declared: [],
    loads: [],
    tests: [],
    errors: [],
    exit: { code: 0 },
    startedAt: 0,
    endedAt: moments.length + 1,
  };
  for (const [position, moment] of moments.entries()) {
    const when = { lane: 'main', at: position + 1 };
    const test = testAt(moment.replace('!', ''));
    if (test.name.length === 0) run.loads.push({ file: test.file, ...when });
    else {
      run.declared.push(test);
      run.tests.push({ test, ...when, endedAt: when.at, status: moment.startsWith('!') ? 'failed' : 'passed' });
    }
  }
  return run;
}
