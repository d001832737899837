import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { pytest } from '../../../src/runners/pytest/index.js';
import { reportOf } from '../../support/cli.js';
import { openProject, outcomes, planOf } from '../../support/jobs.js';
import { createProject } from '../../support/project.js';
import { DEBIAN_PYTEST, NO_PLUGINS } from '../../support/python.js';
import { startPostgres } from '../../support/servers.js';

const argv = [...DEBIAN_PYTEST, ...NO_PLUGINS];

const APP = `import contextvars, functools, io, itertools, types
from till import till
moves = types.ModuleType('moves')
settings = {'mail': {'host': 'localhost'}}
ids = itertools.count(1)
touched = []
user = contextvars.ContextVar('user')
log = io.StringIO()
class Page:
    width = 80
    __slots__ = ('title',)
page = Page()
class Trap:
    def __getattribute__(self, name): touched.append(name)
    def __repr__(self): touched.append('repr')
    def __eq__(self, other): touched.append('eq')
trap = Trap()
def make():
    total = 0
    def add():
        nonlocal total
        total += 1
        return total
    return add
add = make()
def collect(item, into=[]):
    into.append(item)
    return len(into)
@functools.lru_cache(maxsize=None)
def rate(): return object()
`;

/** The label of a state, the line that changes it, and what holds while it is clean. */
const LEAKS = [
  ["os.environ['TAX']", "os.environ['TAX'] = '1'", "'TAX' not in os.environ"],
  [
    "settings['mail']['host'] in app.py",
    "app.settings['mail']['host'] = app.Trap()",
    "type(app.settings['mail']['host']) is str",
  ],
  ['Page.width in app.py', 'app.Page.width = 1', 'app.Page.width == 80'],
  ['page.title in app.py', "app.page.title = 'x'", "not hasattr(app.page, 'title')"],
  ['add.<closure>.total in app.py', 'app.add()', 'app.add() == 1'],
  ['collect.__defaults__[0] in app.py', 'app.collect(1)', 'app.collect(1) == 1'],
  ['rate (its cache) in app.py', 'app.rate()', 'app.rate.cache_info().currsize == 0'],
  ['ids in app.py', 'next(app.ids)', 'next(app.ids) == 1'],
  ['time.gmtime', "mock.patch('time.gmtime', return_value=(1999,)).start()", 'time.gmtime()[0] > 2000'],
  ['moves.old in app.py', 'app.moves.old = 1', "not hasattr(app.moves, 'old')"],
  ['sys.path', "sys.path.append('elsewhere')", "'elsewhere' not in sys.path"],
  ["sys.modules['decimal']", "sys.modules['decimal'] = None", "sys.modules['decimal']"],
  ['logging.root.level', 'logging.root.level = 5', 'logging.root.level != 5'],
  ['cart in test_shop.py', 'cart.append(1)', 'not cart'],
  ['n in lazy.py', 'import lazy; lazy.n = 1', "__import__('lazy').n == 0"],
  ['till.open in till.py', 'app.till.open = True', 'not vars(app.till)'],
  ['user.get() in app.py', "app.user.set('Ann')", 'app.user.get(None) is None'],
  ['log.getvalue() in app.py', "app.log.write('sold')", 'not app.log.getvalue()'],
  ['sys.getrecursionlimit()', 'sys.setrecursionlimit(999)', 'sys.getrecursionlimit() != 999'],
  ['signal.getsignal(SIGTERM)', 'signal.signal(15, print)', 'signal.getsignal(15) is not print'],
  ['os.getcwd()', "os.chdir('..')", "os.path.exists('app.py')"],
];
const FIRST_LINE = 6;

it('names, undoes and traces each kind of state in Python, and runs none of the code of the project', async () => {
  const source = [
    'import logging, os, signal, sys, time, pytest, app',
    'from unittest import mock',
    "@pytest.fixture(scope='module')",
    'def cart(): return []',
    'def test_polluter(cart):',
    ...LEAKS.map(([, change]) => `    ${change}`),
    'def test_victim(cart):',
    ...[...LEAKS.map(([, , holds]) => holds), 'not app.touched'].map((holds) => `    assert ${holds}`),
  ];
  const files = {
    'app.py': APP,
    'till.py': 'class Till: pass\ntill = Till()\n',
    'lazy.py': 'n = 0\n',
    'test_shop.py': source.join('\n'),
  };
  const { run } = await openProject(pytest, files, { argv });
  const [test, victim] = [
    { file: 'test_shop.py', name: ['test_polluter'] },
    { file: 'test_shop.py', name: ['test_victim'] },
  ];
  const [plan, stretch] = [planOf([test, victim]), { kind: 'test', test } as const];

  const look = await run({ ...plan, inspect: { task: 'look', undo: false, stretch } });
  const found = look.inspected.changes.filter(({ distance }) => distance === 0);
  expect(look.problems).toEqual([]);
  expect(found.map(({ label }) => label).sort()).toEqual(LEAKS.map(([label]) => label).sort());

  const ids = LEAKS.map(([label]) => found.find((change) => change.label === label)?.id ?? '');
  const undone = await run({ ...plan, inspect: { task: 'undo', ids, stretch } });
  expect(outcomes(undone), undone.output).toEqual(['test_polluter', 'test_victim']);
  expect(undone.inspected.undone.sort()).toEqual(ids.toSorted());

  const { wrote } = (await run({ ...plan, inspect: { task: 'trace', ids, stretch } })).inspected;
  expect(ids.map((id) => wrote.find((place) => place.id === id)?.line)).toEqual(ids.map((_, at) => FIRST_LINE + at));
});

it('never undoes a shared fixture under the victim, and gives teardown the state that it expects', async () => {
  const file = 'test_shop.py';
  const { root, run } = await openProject(
    pytest,
    {
      [file]: `import pathlib, pytest
FOLDERS = {'media': 'real', 'other': 'real'}
@pytest.fixture(scope='session')
def media():
    FOLDERS['media'] = 'own'
    yield
    pathlib.Path('seen').write_text(FOLDERS['other'])
def test_polluter(request):
    request.getfixturevalue('media')
    FOLDERS['other'] = 'own'
def test_victim(request):
    request.getfixturevalue('media')
    assert FOLDERS == {'media': 'own', 'other': 'real'}
`,
    },
    { argv },
  );
  const [test, victim] = [
    { file, name: ['test_polluter'] },
    { file, name: ['test_victim'] },
  ];
  const look = await run({
    ...planOf([test, victim]),
    inspect: { task: 'look', undo: true, stretch: { kind: 'test', test } },
  });
  expect(outcomes(look), look.output).toEqual(['test_polluter', 'test_victim']);
  expect(fs.readFileSync(path.join(root, 'seen'), 'utf8')).toBe('own');
});

it('watches psycopg 2 and 3, and proves the row that a test commits', async ({ onTestFinished }) => {
  const postgres = await startPostgres();
  onTestFinished(postgres.stop);
  await postgres.run('postgres', 'create database shop_test');
  await postgres.run('shop_test', 'create table books (title text)');
  const root = createProject({
    'test_shop.py': `import os, psycopg, psycopg2
URL = os.environ['DATABASE_URL']
def test_polluter():
    with psycopg2.connect(URL) as db:
        db.cursor().execute("insert into books values ('Tides')")
def test_rolls_back():
    with psycopg.connect(URL) as db:
        db.execute("insert into books values ('Gone')")
        db.rollback()
def test_victim():
    with psycopg.connect(URL) as db:
        assert db.execute('select count(*) from books').fetchone() == (0,)
`,
  });
  const env = { DATABASE_URL: postgres.url('shop_test') };
  const refused = await reportOf(root, ['--cmd', argv.join(' '), '--no-restore'], { env });
  await postgres.run('shop_test', 'delete from books');
  const { finding } = await reportOf(root, ['--cmd', argv.join(' ')], { env });

  expect(refused.finding.notes.join()).toContain('there: "test_polluter" commits to `books` (test_shop.py:5). ');
  expect(finding.leaks).toMatchObject([
    { state: 'table books in PostgreSQL shop_test', proven: true, writtenAt: { line: 5 } },
  ]);
  expect(await postgres.run('shop_test', 'table books')).toBe('');
});
