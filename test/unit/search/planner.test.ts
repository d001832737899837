import { describe, expect, it } from 'vitest';
import { RunHistory } from '../../../src/model/run-history.js';
import { loadSuspect, testSuspect } from '../../../src/model/suspect.js';
import { testKey } from '../../../src/protocol/test-key.cjs';
import { Planner } from '../../../src/search/planner.js';
import { runOf, testAt } from '../../support/runs.js';

const loadsFirst = () => new Planner(new RunHistory(runOf('a', 'b', 'c', 'c/x', 'b/x', 'a/x')));
const loadsInTurn = () => new Planner(new RunHistory(runOf('a', 'a/x', 'b', 'b/x', 'c', 'c/x')));
const endWith = (path: string) => ({ file: testAt(path).file, step: testAt(path) });
const suspects = (...paths: string[]) => paths.map((path) => testSuspect(testAt(path)));

describe('a plan', () => {
  it('keeps the order of loading where all files are loaded first', () => {
    expect(loadsFirst().plan(suspects('c/x'), endWith('a/x'))).toEqual({
      files: ['a', 'c'],
      steps: [testAt('c/x'), testAt('a/x')],
    });
  });

  it("loads files in the order of their tests otherwise, the victim's last", () => {
    expect(loadsInTurn().plan(suspects('c/x', 'b/x'), endWith('a/x')).files).toEqual(['c', 'b', 'a']);
  });

  it('has no step for a file that is only loaded, and a marked one for a hook', () => {
    const hook = { kind: 'hook', file: 'b', test: testAt('b/x'), cost: 0 } as const;
    expect(loadsInTurn().plan([loadSuspect('a'), hook], { file: 'c' })).toEqual({
      files: ['a', 'b', 'c'],
      steps: [{ ...testAt('b/x'), hooksOnly: true }],
    });
  });

  it('loads first what a file needs, and what that needs', () => {
    const planner = loadsInTurn();
    planner.prerequisites.set('c', ['b']).set('b', ['a']);
    expect(planner.plan([], endWith('c/x')).files).toEqual(['a', 'b', 'c']);
  });

  it('marks just the tests whose names are new in each run', () => {
    const planner = loadsInTurn();
    planner.renamed.add(testKey(testAt('a/x')));
    const { steps } = planner.markRenamed(planner.plan(suspects('a/x'), endWith('b/x')));
    expect(steps.map(({ renamed }) => renamed)).toEqual([true, undefined]);
  });
});
