import { expect, it } from 'vitest';
import { pytest } from '../../../src/runners/pytest/index.js';
import { openProject } from '../../support/jobs.js';
import { nearestChanges } from './circumstances.js';

const file = 'test_shop.py';

export function itNamesPythonLeaks(argv: string[]): void {
  async function nearest(files: Record<string, string>, group: string[] = []) {
    const [culprit, victim] = [
      { file, name: [...group, 'test_polluter'] },
      { file, name: ['test_victim'] },
    ];
    return nearestChanges({ ...(await openProject(pytest, files, { argv })), culprit, victim });
  }

  it('names what happens to an object that is made on first use, and not its making', async () => {
    const found = await nearest({
      'app.py': `import logging
class Config:
    def __init__(self): self.debug = False
class Only:
    it = None
    def __new__(cls):
        cls.it = cls.it or super().__new__(cls)
        return cls.it
    def __init__(self): vars(self).setdefault('size', 1)
_config = _spare = None
things = {}
def config():
    global _config
    if _config is None: _config = Config()
    return _config
def prepare():
    global _spare
    if _spare is None: _spare = Config()
def make():
    made = Config()
    return made
def logger():
    log = logging.getLogger('ferry')
    if not log.handlers:
        log.setLevel(10)
        log.addHandler(logging.NullHandler())
    return log
def hush(): logger().handlers[0].setLevel(40)
def detach():
    log = logging.getLogger('farm')
    log.propagate = False
    return log
child = logging.getLogger('farm.water')
`,
      [file]: `import app
def test_polluter():
    app.config().debug = True
    app.prepare()
    app._spare.debug = True
    app.Only().size = 2
    app.hush(); app.logger().info('sailing')
    app.detach().info('ploughing')
    app.things['own'] = app.make()
    app.things['own'].debug = True
def test_victim():
    app.prepare()
    assert [app.config().debug, app._spare.debug, app.Only().size, app.things] == [False, False, 1, {}]
    assert [app.logger().level, app.logger().handlers[0].level, app.child.parent.propagate] == [10, 0, True]
`,
    });

    expect(found).toEqual({
      '_config.debug in app.py': { line: 3 },
      '_spare.debug in app.py': { line: 5 },
      'Only.it.size in app.py': { line: 6 },
      "logging.getLogger('ferry').handlers[0].level": { line: 7 },
      "logging.getLogger('farm').propagate": { line: 8 },
      "things['own'] in app.py": { line: 9 },
    });
  });

  it('says what lies behind a change, and reaches into holders that cannot change', async () => {
    const found = await nearest({
      'kiln.py': 'class Firing: pass\nclass TooHot(Exception): pass\n',
      'app.py': `import collections, dataclasses, functools, types
tools = {'saw': 1, 'drill': 2}
shown, settings = {}, {}
pair = collections.namedtuple('Pair', 'left right')([], [])
@dataclasses.dataclass(frozen=True, slots=True)
class Rack: hooks: list
rack = Rack([])
view = types.MappingProxyType({'tags': []})
def make(seen): return lambda: seen.append(1) or len(seen)
visit = make([])
options, rates = functools.lru_cache(lambda: {}), functools.cache(lambda zone: [])
options(), rates('eu')
`,
      [file]: `import importlib, logging, pytest, app, kiln
from kiln import Firing, TooHot
@pytest.fixture(scope='session')
def shelf(): return {'tea': 3}
@pytest.fixture(scope='session')
def handed_on(): return app.settings
def test_polluter(shelf, handed_on):
    importlib.reload(kiln)
    app.tools.clear()
    shelf['tea'] = 2
    handed_on['a'] = 1
    app.visit()
    app.shown['The roll is used up. ' * 9] = True
    app.pair.right.append(1); app.rack.hooks.append(1); app.view['tags'].append(1)
    logging.root.addHandler(logging.NullHandler())
    app.options()['debug'] = True; app.rates('eu').append(1)
def test_victim(shelf):
    assert [kiln.Firing, kiln.TooHot, len(app.tools), shelf['tea'], app.visit()] == [Firing, TooHot, 2, 3, 1]
    assert logging.NullHandler not in map(type, logging.root.handlers)
`,
    });

    expect(found).toEqual({
      'module kiln in kiln.py': { line: 8, what: 'reloaded', module: 'kiln' },
      "tools['saw'] in app.py": { line: 9, what: 'emptied' },
      "tools['drill'] in app.py": { line: 9, what: 'emptied' },
      "shelf['tea']": { line: 10, what: 'fixture', name: 'shelf', scope: 'session' },
      "settings['a'] in app.py": { line: 11 },
      'visit.<closure>.seen in app.py': { line: 12, isPrivate: true },
      "shown['The roll is used up. The roll is used up. The roll is used…'] in app.py": { line: 13 },
      'pair.right in app.py': { line: 14 },
      'rack.hooks in app.py': { line: 14 },
      "view['tags'] in app.py": { line: 14 },
      'logging.root.handlers': { line: 15 },
      "options()['debug'] in app.py": { line: 16 },
      "rates('eu') in app.py": { line: 16 },
    });
  });

  it('blames a teardown that skips its parent only for what that would put back', async () => {
    const files = {
      'app.py': 'settings, cache = {}, {}\ndef reset(): cache.clear()\n',
      [file]: `import os, unittest, app
class Base(unittest.TestCase):
    def tearDown(self):
        os.environ.pop('TAX', None)
        app.settings.pop('host', None)
        app.reset()
class TestCart(Base):
    def tearDown(self): pass
    def test_polluter(self):
        os.environ.update(TAX='1', MODE='1'); app.settings.update(host=1, port=1); app.cache['a'] = 1
def test_victim(): assert not app.cache
`,
    };
    const skipped = { line: 10, what: 'skips-super', method: 'tearDown', skipped: 'Base' };

    expect(await nearest(files, ['TestCart'])).toEqual({
      "os.environ['TAX']": skipped,
      "os.environ['MODE']": { line: 10 },
      "settings['host'] in app.py": skipped,
      "settings['port'] in app.py": { line: 10 },
      "cache['a'] in app.py": skipped,
    });
  });
}
