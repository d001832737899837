// A fork must not make a sound test hang: its threads, its pipes, its locks and its end.
import { describe, expect, it } from 'vitest';
import type { Launcher } from '../../../src/probe/launcher.js';
import type { Step } from '../../../src/protocol/job.cjs';
import { minitest } from '../../../src/runners/minitest/index.js';
import { pytest } from '../../../src/runners/pytest/index.js';
import { reportOf } from '../../support/cli.js';
import { openProject, planOf } from '../../support/jobs.js';
import { createProject } from '../../support/project.js';
import { DEBIAN_PYTEST, NO_PLUGINS } from '../../support/python.js';
import { openRuby } from '../../support/ruby.js';

const LOST = expect.stringContaining('which a fork would lose');
const HUNG = expect.stringContaining('A fork waited for a lock');

/** Runs the test in one warm process, and gives the first problem of each run, or else the test's status. */
async function inForks(launcher: Launcher, test: Step, times: number) {
  const warm = launcher.startWarm({ files: [test.file] });
  const results = [];
  while (results.length < times) {
    const { exit, problems, tests } = await launcher.runOn(warm, planOf([test]), { limits: { total: 25_000 } });
    results.push(exit.timedOut ? 'timed out' : (problems[0]?.message ?? tests[0]?.status));
  }
  await warm.close();
  return results;
}

async function python(boot: string, body: string, times = 1) {
  const files = {
    'conftest.py': 'import shop\n',
    'shop.py': `${boot}\n`,
    'test_shop.py': `from shop import *\ndef test_it(): ${body}\n`,
  };
  const { launcher } = await openProject(pytest, files, { argv: [...DEBIAN_PYTEST, ...NO_PLUGINS] });
  return inForks(launcher, { file: 'test_shop.py', name: ['test_it'] }, times);
}

async function ruby(boot: string, body: string, times = 1) {
  const file = 'test/shop_test.rb';
  const root = createProject({
    'test/test_helper.rb': `require 'minitest/autorun'
require 'fiddle'
def c(name, *given)
  types = given.map { Fiddle::TYPE_VOIDP }
  Fiddle::Function.new(Fiddle::Handle::DEFAULT[name], types, Fiddle::TYPE_VOIDP).call(*given)
end
${boot}
`,
    [file]: `require 'test_helper'\nclass ShopTest < Minitest::Test\n  def test_it; ${body}; end\nend\n`,
  });
  const { launcher } = await openRuby(minitest, root);
  return inForks(launcher, { file, name: ['ShopTest', 'test_it'] }, times);
}

describe('a fork of Python', () => {
  const POOL = 'from concurrent.futures import ProcessPoolExecutor as Pool\npools = []';
  const USE_POOL = 'assert pools[0].submit(abs, -3).result() == 3';

  it('is not made beside a native thread', async () => {
    const boot = `import ctypes
c = ctypes.CDLL(None)
c.pthread_create(ctypes.byref(ctypes.c_ulong()), None, c.pause, None)`;

    expect(await python(boot, 'pass')).toEqual([LOST]);
  });

  it('is not made while the pipes of a pool are open', async () => {
    expect(await python(`${POOL} or [Pool(1)]`, USE_POOL)).toEqual([expect.stringContaining('all forks would share')]);
  });

  it('shuts down its own pools as it ends', async () => {
    expect(await python(POOL, `pools.append(Pool(1)); ${USE_POOL}`, 2)).toEqual(['passed', 'passed']);
  });

  // Forks share this lock, so the second to take it waits for ever.
  it('is ended when it hangs, also beside an idle thread, and is the last', async () => {
    const boot = `import multiprocessing, socket, threading
lock = multiprocessing.Lock()
def listen(): threading.Thread(target=socket.create_server(('127.0.0.1', 0)).accept, daemon=True).start()`;

    expect(await python(boot, 'listen(); lock.acquire()', 3)).toEqual(['passed', HUNG, HUNG]);
  });
});

describe('a fork of Ruby', () => {
  it('is not made beside a native thread', async () => {
    // Unlike `pause`, the wait for a mutex outlasts a signal.
    const boot = `c('pthread_mutex_lock', mutex = c('calloc', 1, 64))
c('pthread_create', c('malloc', 8), nil, Fiddle::Handle::DEFAULT['pthread_mutex_lock'], mutex)`;

    expect(await ruby(boot, '')).toEqual([LOST]);
  });

  it('is ended when it hangs, and is the last', async () => {
    const boot = "LOCK = c('mmap', 0, 64, 3, 0x21, -1, 0)\nc('sem_init', LOCK, 1, 1)";

    expect(await ruby(boot, "c('sem_wait', LOCK)", 3)).toEqual(['passed', HUNG, HUNG]);
  });
});

it('runs a probe again in a new process after its fork has hung, and blames no folder for that', async () => {
  const root = createProject({
    'conftest.py': 'import shop\n',
    'shop.py': 'import multiprocessing\nlock = multiprocessing.Lock()\nstate = {}\n',
    'test_shop.py': `from shop import *
def test_polluter(): state['tax'] = 1
def test_victim():
    lock.acquire()
    assert not state
`,
  });
  const cmd = [...DEBIAN_PYTEST, ...NO_PLUGINS].join(' ');
  const { stories, finding } = await reportOf(root, ['--no-explain', '--cmd', cmd]);
  expect([stories, finding.notes]).toEqual([['test_victim: polluted test_polluter'], []]);
});
