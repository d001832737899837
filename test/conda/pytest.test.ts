import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { pytest } from '../../src/runners/pytest/index.js';
import { pytest as dialect } from '../conformance/dialects/pytest.js';
import { conformance } from '../conformance/suite.js';
import { reportOf } from '../support/cli.js';
import { condaPrograms } from '../support/conda.js';
import { openProject, outcomes, planOf, titled } from '../support/jobs.js';
import { createProject, temporaryFolder } from '../support/project.js';

const programs = await condaPrograms('pytest', 'pytest-randomly', 'pytest-timeout', 'uv');
const argv = [path.join(programs, 'pytest')];

conformance(dialect(argv, '--randomly-seed'), 'the newest pytest');

describe('the plugins of the newest pytest', () => {
  it("keeps pytest-randomly's seeding of `random` in a plan and in the native command, but not its order", async () => {
    const source = ['a', 'b', 'c'].map((name) => `def test_${name}(): raise ValueError(random.random())`);
    const files = { 'test_dice.py': ['import random', ...source].join('\n') };
    const { run, observe, adapter } = await openProject(pytest, files, { argv });
    const first = await run();
    const { seed, declared } = first;
    const reversed = first.tests.toReversed();
    const plan = planOf(reversed.map(({ test }) => test));
    const [command = { argv: [], env: {} }] = adapter.native({ ...plan, seed, declared });
    for (const again of [await run({ ...plan, seed }), await observe(command)]) {
      expect(again.tests).toMatchObject(reversed.map(({ test, failure }) => ({ test: { name: test.name }, failure })));
    }
  });

  it('lets pytest-timeout end only the victim while a stretch is inspected', async () => {
    const files = {
      'pytest.ini': '[pytest]\ntimeout = 0.2\n',
      'test_slow.py': 'import time\ndef test_culprit(): time.sleep(0.4)\ndef test_victim(): time.sleep(30)\n',
    };
    const { run } = await openProject(pytest, files, { argv });
    const steps = titled(await run({ mode: 'plan', files: ['test_slow.py'] }), 'test_culprit', 'test_victim');
    const [test = { file: '', name: [] }, victim] = steps;
    const inspect = { task: 'look', undo: false, stretch: { kind: 'test', test }, victim } as const;
    const inspected = await run({ ...planOf(steps), inspect });
    expect(outcomes(inspected)).toEqual(['test_culprit', 'test_victim (failed)']);
    expect(inspected.tests[1]?.failure).toContain('Timeout');
  });
});

describe('a project of uv', () => {
  it('is run by uv from a log of CI, and its environment keeps pointing at the project', async () => {
    const root = createProject({
      'pyproject.toml': `[project]
name = "shop"
version = "1"
[project.scripts]
pytest = "pytest:console_main"
[build-system]
requires = ["uv_build"]
build-backend = "uv_build"
`,
      'src/shop/__init__.py': '',
      'tests/test_mail.py': `import os, shop
def test_polluter(): open('outbox', 'w').close()
def test_victim(): assert [os.path.exists('outbox')] == [False]
`,
    });
    const env = {
      PATH: [programs, process.env.PATH].join(path.delimiter),
      VIRTUAL_ENV: undefined,
      UV_OFFLINE: '1',
      // pytest's message is another one under CI, so the command has to set it.
      CI: 'true',
      UV_CACHE_DIR: temporaryFolder(),
      UV_PROJECT_ENVIRONMENT: path.join(temporaryFolder(), 'env'),
      PYTEST_DISABLE_PLUGIN_AUTOLOAD: '1',
    };
    const uv = (...args: string[]) => execa(path.join(programs, 'uv'), args, { cwd: root, env, reject: false });
    await uv('venv', '--system-site-packages', `--python=${programs}/python`);
    fs.writeFileSync(path.join(root, '../ci.log'), (await uv('run', 'pytest')).stdout);
    fs.rmSync(path.join(root, 'outbox'));
    const { stories, finding } = await reportOf(root, ['--from', '../ci.log', '--no-explain'], { env });
    expect(stories).toEqual(['test_victim: polluted test_polluter']);
    expect(finding.reproduce?.command).toMatch(/^CI=true uv run pytest tests/);
    expect(fs.existsSync(path.join(root, 'outbox'))).toBe(false);
    const imported = await uv('run', '--no-sync', 'python', '-c', 'import shop; print(shop.__file__)');
    expect(imported.stdout).toBe(path.join(root, 'src/shop/__init__.py'));
  });
});
