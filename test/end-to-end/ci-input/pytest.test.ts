import fs from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { readJunit } from '../../../src/ci-input/junit.js';
import { readLog } from '../../../src/ci-input/logs/read-log.js';
import { Matcher } from '../../../src/ci-input/match.js';
import type { CiRun, Mention } from '../../../src/model/ci-run.js';
import { temporaryFolder, writeFiles } from '../../support/project.js';

const [TAX, CART] = ['tests/test_tax.py', 'tests/unit/test_cart.py'];
const FILES = {
  'pytest.ini': '[pytest]\n',
  'conftest.py': `import os, pytest
@pytest.fixture(autouse=True)
def trace(request):
    with open('ran-' + os.environ.get('PYTEST_XDIST_WORKER', 'main'), 'a') as ran:
        ran.write(request.node.nodeid + '\\n')
`,
  [TAX]: `import pytest
def test_total(): print('FAILED to connect')
@pytest.mark.xfail
def test_known(): assert False
`,
  [CART]: `import pytest
class TestCart:
    class TestInner:
        @pytest.mark.parametrize('price', ['15', '1.5', 'a - b::c [0]'])
        def test_total(self, price): assert [price][0] == '15'
@pytest.fixture
def broken(): raise KeyError('no')
def test_total(broken): pass
`,
};
const TESTS = [
  { file: TAX, name: ['test_total'] },
  { file: TAX, name: ['test_known'] },
  ...['15', '1.5', 'a - b::c [0]'].map((id) => ({ file: CART, name: ['TestCart', 'TestInner', `test_total[${id}]`] })),
  { file: CART, name: ['test_total'] },
];
const nodeId = ({ file, name }: (typeof TESTS)[number]) => [file, ...name].join('::');
const FAILING = TESTS.slice(3).map(nodeId).sort();

const matcher = new Matcher(TESTS, (file) => file);
const meant = (mentions: Mention[]) => mentions.flatMap((each) => matcher.candidates(each).map(nodeId)).sort();
const orderOf = ({ order }: CiRun) => matcher.inOrder(order).tests.map(nodeId);

async function onlyRun(log: string) {
  const runs = await readLog(Readable.from([log]));
  expect(runs.map(({ runner, green }) => [runner, green])).toEqual([['pytest', false]]);
  return runs[0] as CiRun;
}

async function pytest(flags: string, files = {}, onCi = true) {
  const root = temporaryFolder();
  writeFiles(root, { ...FILES, ...files });
  const env = { PYTEST_DISABLE_PLUGIN_AUTOLOAD: '1', CI: onCi ? 'true' : undefined, BUILD_NUMBER: undefined };
  const args = ['--junitxml=junit.xml', ...flags.split(' ')];
  const { stdout: log } = await execa('/usr/bin/pytest', args, { cwd: root, env, reject: false });
  const text = (name: string) => fs.readFileSync(path.join(root, name), 'utf8');
  return {
    log,
    run: await onlyRun(log),
    junit: await readJunit(Readable.from([text('junit.xml')])),
    ran: (worker = 'main') => text(`ran-${worker}`).trim().split('\n'),
  };
}

// On CI, pytest's summary holds each whole message, over several lines. Elsewhere it cuts them to the line.
it.each([true, false])('reads the default output, its tail and xunit2 (on CI: %s)', async (onCi) => {
  const { log, run, junit, ran } = await pytest('--color=yes', {}, onCi);
  for (const each of [run, junit]) {
    expect(each).toMatchObject({ runner: 'pytest', files: [TAX, CART], seed: undefined });
    expect(meant(each.failed)).toEqual(FAILING);
    expect(orderOf(each)).toEqual(ran());
  }
  const belowHeading = log.slice(log.indexOf('\n', log.indexOf('short test summary')) + 1);
  expect(belowHeading.split('\n').length > FAILING.length + 1).toBe(onCi);
  const tail = await onlyRun(belowHeading);
  expect(tail).toMatchObject({ files: [], order: [] });
  expect(meant(tail.failed)).toEqual(FAILING);
});

it('reads the order and the seed of -v, and xunit1', async () => {
  const shuffle = '-p random_order.plugin --random-order-bucket=global --random-order-seed=7';
  const { log, run, junit, ran } = await pytest(`-v -s ${shuffle} -o junit_family=xunit1`);
  expect(ran()).not.toEqual(TESTS.map(nodeId));
  expect(run).toMatchObject({ seed: 7, files: [TAX, CART] });
  for (const each of [run, junit]) {
    expect(meant(each.failed)).toEqual(FAILING);
    expect(orderOf(each)).toEqual(ran());
  }
  const randomly = log.replace('--random-order-seed=7', '--randomly-seed=3505221526');
  expect(await onlyRun(randomly)).toMatchObject({ seed: 3505221526 });
});

it('takes the failures of -q from their headings where the summary leaves them out', async () => {
  const { run } = await pytest('-q -rs');
  expect(run).toMatchObject({ files: [], order: [] });
  // A heading has no file, so it also means a namesake.
  expect(meant(run.failed)).toEqual([`${TAX}::test_total`, ...FAILING]);
});

it("keeps the tests of each of xdist's workers together, and the failing one first", async () => {
  const { run, ran } = await pytest('-v -p xdist.plugin -n2 --dist=loadfile');
  const lanes = [ran('gw0'), ran('gw1')].sort((left, right) => right.length - left.length);
  expect(run.files).toEqual([TAX, CART]);
  expect(meant(run.failed)).toEqual(FAILING);
  expect(orderOf(run)).toEqual(lanes.flat());
});

it('names a file that cannot be collected', async () => {
  const { run, junit } = await pytest('--tb=short', { 'tests/test_gone.py': 'import gone\n' });
  for (const { failed } of [run, junit]) expect(failed).toEqual([{ file: 'tests/test_gone.py', texts: [] }]);
});
