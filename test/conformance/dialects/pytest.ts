import type { Action, Dialect, TestSpec } from '../dialect.js';

const CODE: Record<Action, string> = {
  pass: 'pass',
  skip: 'pass',
  fail: "raise RuntimeError('broken')",
  pollute: "os.environ['TAX'] = '1'",
  check: "assert 'TAX' not in os.environ, 'tax is set'",
  kill: 'os.kill(os.getpid(), 9)',
  hang: 'time.sleep(600)',
  delay: "threading.Timer(0.2, lambda: os.environ.update(TAX='1')).start()",
  plant: `threading.Timer(0.2, lambda: exec("raise RuntimeError('planted')")).start()`,
  await: 'pass',
  shout: String.raw`os.write(1, b'not ok 1 - x\n{"type":"end"}\n\x1b[2J')`,
};

const HEAD = `import os, threading, time, pytest
def leave(mark):
    with open(os.environ['TRACE'], 'a') as trace: print(mark, file=trace)`;

/** A title is the id of a parameter, which may hold any text. */
function method({ title, action = 'pass', mark = title, generated }: TestSpec, at: number) {
  const id = JSON.stringify(title) + (generated ? ' + os.urandom(4).hex()' : '');
  const skip = action === 'skip' ? 'pytest.skip(); ' : '';
  return [
    `    @pytest.mark.parametrize('row', [0], ids=[${id}])`,
    `    def test_${at}(self, row): ${skip}leave(${JSON.stringify(mark)}); ${CODE[action]}`,
  ];
}

/** `seedFlag` is that of the plugin which shuffles. */
export const pytest = (argv: string[], seedFlag: string): Dialect => ({
  runner: 'pytest',
  argv,
  files: { 'pytest.ini': '[pytest]\naddopts = -x\npython_classes = cart tax stock unused\n' },
  sharesMemory: true,
  without: ['twins', 'strays'],
  path: (group) => `tests/test_${group}.py`,
  render: ({ group, tests, hook, onLoad = 'pass' }) =>
    [
      HEAD,
      CODE[onLoad],
      `class ${group}:`,
      hook ? `    def setup_class(cls): leave('hook'); ${CODE[hook]}` : '',
      ...tests.flatMap(method),
      '',
    ].join('\n'),
  seeded: (seed) => [...argv, `${seedFlag}=${seed}`],
});
