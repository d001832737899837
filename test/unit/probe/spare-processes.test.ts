import { expect, it, onTestFinished } from 'vitest';
import { startsBareNode } from '../../../src/ecosystems/node/invocation.js';
import { SpareProcesses } from '../../../src/probe/spare-processes.js';
import { Workspace } from '../../../src/system/workspace.js';
import { temporaryFolder } from '../../support/project.js';

const SCRIPT = `const { MTBISECT_JOB: job, TAX } = process.env;
  console.log(job, job === '-' ? require('fs').readFileSync(3, 'utf8') : job, TAX);`;

it('gives a job to the spare only if that was started with the same variables', async () => {
  const workspace = new Workspace();
  onTestFinished(() => workspace.close());
  const [spares, cwd] = [new SpareProcesses(workspace, false), temporaryFolder()];
  const run = async (MTBISECT_JOB: string, TAX: string) => {
    const child = spares.start(
      { argv: ['node', '-e', SCRIPT], env: { MTBISECT_JOB, TAX } },
      { cwd, streams: 'capture' },
    );
    await child.exited;
    await child.end();
    return child.output.trim();
  };
  expect([await run('a', '1'), await run('b', '1'), await run('c', '2')]).toEqual(['a a 1', '- b 1', 'c c 2']);
});

it.each([
  [['node', '--experimental-vm-modules', 'jest.js'], '--max-old-space-size=4096', true],
  [['npm', 'test'], '', false],
  [['node', '--env-file=.env', 'jest.js'], '', false],
  [['node', 'jest.js'], '-r ./setup.js', false],
])('tells whether %s under "%s" can wait for its job', (words, NODE_OPTIONS, expected) => {
  expect(startsBareNode(words, { NODE_OPTIONS })).toBe(expected);
});
