// How each peer is started on a generated suite, and how its answer is read.
import path from 'node:path';
import type { Checkouts } from './checkouts.js';
import { dialects, type RunnerName, SEED } from './suites/dialects.js';
import { groupOf, numbersIn, TESTS_IN_A_FILE } from './suites/project.js';

export type PeerName = 'rspec --bisect' | 'minitest-bisect' | 'detect-test-pollution';

interface Task {
  files: string[];
  victim: number;
  checkouts: Checkouts;
}

interface Peer {
  /** The clones that it runs from, its own first. */
  clones: string[];
  command(task: Task): string[];
  /** The numbers of the tests in its answer, with or without the victims. */
  answer(stdout: string): number[];
}

export const PEER_OF: Partial<Record<RunnerName, PeerName>> = {
  rspec: 'rspec --bisect',
  minitest: 'minitest-bisect',
  pytest: 'detect-test-pollution',
};

const MINITEST_CLONES = ['minitest-bisect', 'minitest-server', 'path_expander'];

export const rspecBisect = (plain: string[]): string[] => [...plain, '--bisect'];
export const rspecReproduction = (stdout: string): string | undefined =>
  stdout.split('The minimal reproduction command is:')[1];

export const peers: Record<PeerName, Peer> = {
  'rspec --bisect': {
    clones: [],
    command: ({ files }) => rspecBisect(dialects.rspec.plain(files)),
    answer: (stdout) =>
      [...(rspecReproduction(stdout) ?? '').matchAll(/group_(\d+)_spec\.rb\[(.+?)\]/g)].flatMap(([, file, ids = '']) =>
        ids.split(',').map((id) => Number(file) * TESTS_IN_A_FILE + Number(id.split(':')[1]) - 1),
      ),
  },
  'minitest-bisect': {
    clones: MINITEST_CLONES,
    command({ files, checkouts }) {
      const libraries = MINITEST_CLONES.map((name) => path.join(checkouts.pathOf(name), 'lib'));
      return [
        ...['env', `RUBYLIB=${libraries.join(path.delimiter)}`, 'ruby', '-rminitest/bisect'],
        ...['-e', 'Minitest::Bisect.run ARGV', '--', `--seed=${SEED}`, ...files],
      ];
    },
    answer: (stdout) => numbersIn(/^Culprit methods: .*/m.exec(stdout)?.[0]),
  },
  'detect-test-pollution': {
    clones: ['detect-test-pollution'],
    command({ victim, checkouts }) {
      const group = groupOf(victim);
      const test = `${dialects.pytest.path(group)}::Test_${group}::test_case_${victim}`;
      return [
        ...['env', `PYTHONPATH=${checkouts.pathOf('detect-test-pollution')}`, 'python3', '-c'],
        // It gives pytest its own module's name as a plugin, so it cannot be run as a script.
        'from detect_test_pollution import main; raise SystemExit(main())',
        ...['--tests', 'tests', '--failing-test', test],
      ];
    },
    answer: (stdout) => numbersIn(/the polluting test is: .*/.exec(stdout)?.[0]),
  },
};
