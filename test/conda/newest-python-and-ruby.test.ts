import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { itNamesPythonLeaks } from '../end-to-end/leaks/python-names.js';
import { itNamesRubyLeaks } from '../end-to-end/leaks/ruby-names.js';
import { paste, reportOf } from '../support/cli.js';
import { condaPrograms } from '../support/conda.js';
import { createProject } from '../support/project.js';

const plugins = await condaPrograms('pytest', 'pytest-cov', 'pytest-order', 'pytest-dependency');
const pytest = path.join(plugins, 'pytest');
const ruby = path.join(await condaPrograms('ruby=4'), 'ruby');

describe('the newest Python', () => {
  itNamesPythonLeaks([pytest, '-pno:pytest_cov']);

  it('is not failed by plugins that count on coverage or on the whole suite', async () => {
    const root = createProject({
      'pytest.ini': '[pytest]\naddopts = --cov=. --error-on-failed-ordering\n',
      'test_shop.py': `import pytest
RATES = {}
@pytest.mark.dependency()
def test_first(): pass
def test_polluter(): RATES['eur'] = 2
def test_second(): pass
@pytest.mark.no_cover
@pytest.mark.order(after='test_second')
@pytest.mark.dependency(depends=['test_first'])
def test_victim(): assert not RATES, 'rates are set'
`,
    });
    const { stories, finding } = await reportOf(root, ['--no-explain', '--cmd', pytest]);

    expect(stories).toEqual(['test_victim: polluted test_polluter']);
    expect(finding.reproduce?.command).toContain('::test_victim');
    expect((await paste(root, finding.reproduce?.command)).stdout).toContain('AssertionError: rates are set');
  });
});

describe('the newest Ruby', () => itNamesRubyLeaks({ ruby, hasData: true }));
