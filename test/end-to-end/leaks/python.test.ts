import { expect, it } from 'vitest';
import { pytest } from '../../../src/runners/pytest/index.js';
import { itFindsEachLeak, itLooksAtHooks, itUndoesOnlyForTheVictim, type Leak } from '../../conformance/inspection.js';
import { reportOf } from '../../support/cli.js';
import { openProject } from '../../support/jobs.js';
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

const LEAKS: Leak[] = [
  ['env', "os.environ['TAX']", "os.environ['TAX'] = '1'", "'TAX' not in os.environ"],
  [
    'variable',
    "settings['mail']['host'] in app.py",
    "app.settings['mail']['host'] = app.Trap()",
    "type(app.settings['mail']['host']) is str",
  ],
  ['variable', 'Page.width in app.py', 'app.Page.width = 1', 'app.Page.width == 80'],
  ['variable', 'page.title in app.py', "app.page.title = 'x'", "not hasattr(app.page, 'title')"],
  ['variable', 'add.<closure>.total in app.py', 'app.add()', 'app.add() == 1'],
  ['variable', 'collect.__defaults__[0] in app.py', 'app.collect(1)', 'app.collect(1) == 1'],
  ['cache', 'rate (its cache) in app.py', 'app.rate()', 'app.rate.cache_info().currsize == 0'],
  ['variable', 'ids in app.py', 'next(app.ids)', 'next(app.ids) == 1'],
  ['mock', 'time.gmtime', "mock.patch('time.gmtime', return_value=(1999,)).start()", 'time.gmtime()[0] > 2000'],
  ['variable', 'moves.old in app.py', 'app.moves.old = 1', "not hasattr(app.moves, 'old')"],
  ['variable', 'sys.path', "sys.path.append('elsewhere')", "'elsewhere' not in sys.path"],
  ['module', "sys.modules['decimal']", "sys.modules['decimal'] = None", "sys.modules['decimal']"],
  ['variable', 'logging.root.level', 'logging.root.level = 5', 'logging.root.level != 5'],
  ['variable', 'cart', 'cart.append(1)', 'not cart'],
  ['variable', 'n in lazy.py', 'import lazy; lazy.n = 1', "__import__('lazy').n == 0"],
  ['variable', 'till.open in till.py', 'app.till.open = True', 'not vars(app.till)'],
  ['variable', 'user.get() in app.py', "app.user.set('Ann')", 'app.user.get(None) is None'],
  ['variable', 'log.getvalue() in app.py', "app.log.write('sold')", 'not app.log.getvalue()'],
  ['variable', 'sys.getrecursionlimit()', 'sys.setrecursionlimit(999)', 'sys.getrecursionlimit() != 999'],
  ['variable', 'signal.getsignal(SIGTERM)', 'signal.signal(15, print)', 'signal.getsignal(15) is not print'],
  ['cwd', 'os.getcwd()', "os.chdir('..')", "os.path.exists('app.py')"],
];
const FILE = 'test_shop.py';

async function openPair(files: Record<string, string>, [ofCulprit, ofVictim]: string[][] = []) {
  return {
    ...(await openProject(pytest, files, { argv })),
    culprit: { file: FILE, name: [...(ofCulprit ?? []), 'test_polluter'] },
    victim: { file: FILE, name: [...(ofVictim ?? []), 'test_victim'] },
  };
}

itFindsEachLeak({
  leaks: LEAKS,
  open: (leaks) =>
    openPair({
      'app.py': APP,
      'till.py': 'class Till: pass\ntill = Till()\n',
      'lazy.py': 'n = 0\n',
      [FILE]: [
        'import logging, os, signal, sys, time, pytest, app',
        "from unittest import mock; os.environ['LOADED'] = '1'",
        "@pytest.fixture(scope='module')",
        'def cart(): return []',
        'def test_polluter(cart):',
        ...leaks.map(([, , change]) => `    ${change}`),
        'def test_victim(cart):',
        ...[...leaks.map(([, , , holds]) => holds), 'not app.touched'].map((holds) => `    assert ${holds}`),
      ].join('\n'),
    }),
  firstLine: 6,
  farthest: 0,
  inFirstRun: LEAKS.slice(0, 9).map(([, label]) => label),
});

itUndoesOnlyForTheVictim(
  () =>
    openPair({
      [FILE]: `import pathlib, pytest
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
    }),
  { untilVictim: false },
);

itLooksAtHooks(() =>
  openPair(
    {
      [FILE]: `from os import environ
class TestCart:
    def setup_class(cls): environ['BEFORE'] = '1'
    def teardown_class(cls): environ['AFTER'] = '1'
    def test_polluter(self): pass
class TestShop:
    def setup_class(cls): environ['OWN'] = '1'
    def test_victim(self): assert {'BEFORE', 'AFTER', 'OWN'} & set(environ) == {'OWN'}
`,
    },
    [['TestCart'], ['TestShop']],
  ),
);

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
    import inspect, unittest.mock
    assert isinstance(unittest.mock.create_autospec(psycopg.AsyncCursor).execute, unittest.mock.AsyncMock)
    assert inspect.isgeneratorfunction(psycopg.Cursor.stream)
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
