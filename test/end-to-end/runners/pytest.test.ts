import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { shuffled } from '../../../src/protocol/shuffle.cjs';
import { renderMarkdown } from '../../../src/report/markdown.js';
import { pytest } from '../../../src/runners/pytest/index.js';
import { mtbisect, paste, reportOf } from '../../support/cli.js';
import { openProject, outcomes, planOf, titled } from '../../support/jobs.js';
import { createProject } from '../../support/project.js';
import { DEBIAN_PYTEST, NO_PLUGINS } from '../../support/python.js';

const PLAIN = [...DEBIAN_PYTEST, ...NO_PLUGINS];
const CHECK = "assert 'TAX' not in os.environ";

describe('pytest', () => {
  it("blames a shared fixture, an import and a conftest.py, with the project's own environment", async () => {
    const root = createProject({
      '.venv/bin/pytest': `#!/bin/sh\nexec ${PLAIN.join(' ')} "$@"\n`,
      'pytest.ini': '[pytest]\naddopts = -x\n',
      'tests/conftest.py': `import os, pytest
@pytest.fixture(scope='module')
def harmless(): pass
@pytest.fixture(scope='session')
def taxed():
    os.environ['TAX'] = '1'
`,
      'tests/test_a.py': 'def test_first(): pass\ndef test_carrier(harmless, taxed): pass\n',
      'tests/test_a2.py': 'def test_another_carrier(harmless, taxed): pass\n',
      'tests/test_b.py': `import os
def test_tax(): ${CHECK}
def test_zone(): assert 'ZONE' not in os.environ
def test_unit(): assert 'UNIT' not in os.environ
`,
      'tests/test_c.py': "import os\nos.environ['ZONE'] = 'eu'\ndef test_later(): pass\n",
      'tests/us/conftest.py': "import os\nos.environ['UNIT'] = 'lb'\n",
      'tests/us/test_d.py': 'def test_below(): pass\n',
    });
    fs.chmodSync(path.join(root, '.venv/bin/pytest'), 0o755);
    // pytest imports the conftest.py files of named paths as it starts.
    const { stories, report } = await reportOf(root, ['tests', '--all'], { env: { VIRTUAL_ENV: undefined } });
    expect(stories).toEqual([
      expect.stringMatching(/^test_tax: polluted hook /),
      'test_zone: polluted load tests/test_c.py',
      'test_unit: polluted load tests/us/conftest.py',
    ]);
    const [tax, zone, unit] = report.findings;
    expect(tax?.failure).toBe("assert 'TAX' not in environ(...)");
    expect(tax?.otherCulprits).toBeUndefined();
    const source = { file: 'tests/conftest.py', line: 4, lastLine: 6 };
    expect(tax?.culprits[0]?.hooks).toMatchObject([{ definition: { name: 'taxed', scope: 'session', source } }]);
    expect(tax?.leaks[0]?.hint).toContain('after a `yield` in the fixture');
    expect(renderMarkdown(report)).toContain('`the session-scoped fixture taxed` at `tests/conftest.py:4`');
    expect(zone?.reproduce?.command).toBe(
      '.venv/bin/pytest tests/test_b.py::test_zone tests/test_c.py --deselect=tests/test_c.py --maxfail=0',
    );
    expect(unit?.reproduce?.command).toBe(
      '.venv/bin/pytest tests/test_b.py::test_unit tests/us/conftest.py --maxfail=0',
    );
    expect(unit?.leaks).toMatchObject([{ proven: true, writtenAt: { file: 'tests/us/conftest.py', line: 2 } }]);
  });

  it("switches off shortcuts and reruns, takes xdist's workers as lanes, and leaves the cache alone", async () => {
    const lastFailed = '{"test_cart.py::test_marked": true}';
    const { root, run, adapter, observe } = await openProject(
      pytest,
      {
        'pytest.ini': `[pytest]\naddopts = -xq --lf -n 2 --reruns 2 --junitxml=report.xml -p no:django -W 'ignore:a "b" $c'\n`,
        '.pytest_cache/v/cache/lastfailed': lastFailed,
        'test_cart.py': `import os, pytest
attempts = []
@pytest.mark.flaky(reruns=2)
def test_marked():
    attempts.append(1)
    assert len(attempts) > 1
def test_broken(): assert False
def test_children(): assert not [name for name, value in os.environ.items() if name == 'MTBISECT_JOB' or 'preload' in value]
def test_last(): pass
`,
      },
      { argv: DEBIAN_PYTEST },
    );
    const whole = await run();
    const expected = ['test_broken (failed)', 'test_children', 'test_last', 'test_marked (failed)'];
    expect(outcomes(whole).sort(), whole.output).toEqual(expected);
    expect(whole.declared).toHaveLength(4);
    expect(new Set(whole.tests.map(({ lane }) => lane)).size).toBe(2);
    const plan = planOf(titled(whole, 'test_broken', 'test_children'));
    const [command = { argv: [], env: {} }] = adapter.native({ ...plan, declared: whole.declared });
    expect(command.argv).toContain('addopts=-q -p no:django -W "ignore:a \\"b\\" $c"');
    for (const again of [await run(plan), await observe(command)]) {
      expect(outcomes(again), again.output).toEqual(expected.slice(0, 2));
      expect(new Set(again.tests.map(({ lane }) => lane)).size).toBe(1);
    }
    expect(fs.readdirSync(path.join(root, '.pytest_cache/v/cache'))).toEqual(['lastfailed']);
    expect(fs.readFileSync(path.join(root, '.pytest_cache/v/cache/lastfailed'), 'utf8')).toBe(lastFailed);
    expect(fs.existsSync(path.join(root, 'report.xml'))).toBe(false);
  });

  it('knows a test again that xdist has renamed for its group', async () => {
    const files = {
      'pytest.ini': '[pytest]\naddopts = -n 1 --dist=loadgroup -p no:django\n',
      'test_cart.py': "import pytest\n@pytest.mark.xdist_group('cart')\ndef test_total(): assert False\n",
    };
    const { run } = await openProject(pytest, files, { argv: DEBIAN_PYTEST });
    const whole = await run();
    for (const one of [whole, await run(planOf(titled(whole, 'test_total')))])
      expect([outcomes(one), one.problems], one.output).toEqual([['test_total (failed)'], []]);
  });

  it('reads unittest cases, doctests, xfail and failing fixtures, and runs each again afresh', async () => {
    const { run } = await openProject(
      pytest,
      {
        'test_kinds.py': `import unittest, pytest
def double(number):
    """
    >>> double(2)
    4
    """
    return 2 * number
class Case(unittest.TestCase):
    @classmethod
    def tearDownClass(cls): raise OSError('class')
    def test_fresh(self):
        assert not hasattr(self, 'used')
        self.used = True
class TestPlain:
    def test_own(self):
        assert not hasattr(self, 'used')
        self.used = True
@pytest.mark.xfail
def test_known(): assert False
@pytest.mark.xfail(strict=True)
def test_mended(): pass
@pytest.fixture
def messy():
    yield
    raise OSError('own')
def test_messy(messy): pass
@pytest.fixture(scope='session')
def server(): raise OSError('down')
def test_served(server): pass
`,
      },
      { argv: [...PLAIN, '--doctest-modules'] },
    );
    const whole = await run();
    expect(outcomes(whole), whole.output).toEqual([
      'test_kinds.double',
      'Case test_fresh',
      'TestPlain test_own',
      'test_known (skipped)',
      'test_mended (failed)',
      'test_messy (failed)',
      'test_served (failed)',
    ]);
    expect(whole.errors).toMatchObject([{ kind: 'hook', name: ['Case', 'after all'], failure: 'OSError: class' }]);
    const twice = whole.declared.slice(0, 3).flatMap((test) => [test, test]);
    expect(outcomes(await run(planOf(twice)))).toEqual(twice.map(({ name }) => name.join(' ')));
    expect(outcomes(await run({ stopAfter: 'test_mended' })).at(-1)).toBe('test_mended (failed)');
  });

  it('gives the frozen shuffle where no plugin shuffles, with a config above the working folder', async () => {
    const names = ['test_a', 'test_b', 'test_größe', 'test_d'];
    const files = ['test_cart.py', 'test_stock.py', 'test_tax.py'];
    const source = names.map((name) => `def ${name}(): pass\n`).join('');
    const sources = { '../pytest.ini': '', ...Object.fromEntries(files.map((file) => [file, source])) };
    const { run, adapter, observe } = await openProject(pytest, sources, { argv: [...PLAIN, '-pno:random_order'] });
    const { tests, seed, declared } = await run({ seed: 7 });
    const ids = (file: string) => names.map((name) => `${file}::${name}`);
    expect(tests.map(({ test }) => `${test.file}::${test.name[0]}`)).toEqual(
      shuffled(files, 7, String).flatMap((file) => shuffled(ids(file), 7, String)),
    );
    expect(seed).toBe(7);
    const [command = { argv: [], env: {} }] = adapter.native({ files, steps: declared.slice(-1), declared });
    const native = await observe(command);
    expect([native.loads.map(({ file }) => file), outcomes(native)]).toEqual([files, ['test_d']]);
  });

  it("keeps a plan's order against that of pytest-django", async () => {
    const { run } = await openProject(
      pytest,
      {
        'settings.py': "SECRET_KEY = 'x'\nDATABASES = {'default': {'ENGINE': 'django.db.backends.sqlite3'}}\n",
        'test_shop.py': `from django.db import connection
def test_plain(): pass
def test_query(db): connection.cursor().execute('select 1')
`,
      },
      { argv: [...DEBIAN_PYTEST, '--ds=settings'] },
    );
    const whole = await run();
    expect(outcomes(whole), whole.output).toEqual(['test_query', 'test_plain']);
    expect(outcomes(await run(planOf(whole.declared)))).toEqual(['test_plain', 'test_query']);
  });

  it('is recorded, and the recording is bisected', async () => {
    const root = createProject({
      'test_tax.py': `import os\ndef test_polluter(): os.environ['TAX'] = '1'\ndef test_victim(): ${CHECK}\n`,
    });
    const recorded = await mtbisect(root, ['record', '--', ...PLAIN]);
    expect(recorded.exitCode).toBe(1);
    expect(recorded.stdout).not.toContain('mtbisect');
    const args = ['--from', 'mtbisect-recording.json', '--no-explain', '--cmd', PLAIN.join(' ')];
    const { stories, finding } = await reportOf(root, [...args, '--victim', 'test_tax.py::test_victim']);
    expect(stories).toEqual(['test_victim: polluted test_polluter']);
    expect((await paste(root, finding.reproduce?.command)).all).toContain('1 failed, 1 passed');
  });
});
