import type { Report } from '../src/report/report.js';
import { packageFile } from '../src/system/package-files.js';
import { dialects, type RunnerName, SEED } from './suites/dialects.js';
import { groupOf, TESTS_IN_A_FILE } from './suites/project.js';

/** The `lib` folders of minitest-bisect, minitest-server and path_expander, joined as in RUBYLIB. */
export const PEER_VARIABLE = 'MINITEST_BISECT_LIBS';

export type ToolName = 'plain' | 'mtbisect' | 'rspec --bisect' | 'minitest-bisect' | 'detect-test-pollution' | 'ddmin';

/** What a tool may be told besides the suite. */
interface Task {
  victim: number;
  /** The folders that `--checkout` names. */
  checkout: Record<string, string>;
}

interface Tool {
  command(runner: RunnerName, files: string[], task: Task): string[];
  /** The numbers of the tests in its answer, with or without the victim. */
  answer(stdout: string): number[];
}

const numbersIn = (text = ''): number[] => [...text.matchAll(/case_(\d+)/g)].map(([, number]) => Number(number));

/** Starts one of bench/programs. */
export function program(name: string, ...args: string[]): string[] {
  return [process.execPath, '--import', 'tsx', packageFile(`bench/programs/${name}.ts`), ...args];
}

export function mtbisectCommand(...flags: string[]): string[] {
  return [process.execPath, packageFile('bin/mtbisect.js'), '--fresh', '--json', ...flags];
}

export function mtbisect(runner: RunnerName, ...flags: string[]): string[] {
  const { seed } = dialects[runner];
  const order = seed === undefined ? [] : ['--seed', `${seed}`];
  return mtbisectCommand('--runner', runner, ...order, ...flags);
}

export const tools: Record<ToolName, Tool> = {
  plain: { command: (runner, files) => dialects[runner].plain(files), answer: () => [] },
  mtbisect: {
    command: (runner) => mtbisect(runner, '--no-explain'),
    answer(stdout) {
      const { findings = [] }: Partial<Report> = JSON.parse(stdout || '{}');
      return numbersIn(findings.flatMap(({ culprits }) => culprits.map(({ name }) => name.at(-1))).join());
    },
  },
  'rspec --bisect': {
    command: (runner, files) => [...dialects[runner].plain(files), '--bisect'],
    answer(stdout) {
      const [, command = ''] = stdout.split('The minimal reproduction command is:');
      return [...command.matchAll(/group_(\d+)_spec\.rb\[(.+?)\]/g)].flatMap(([, file, ids = '']) =>
        ids.split(',').map((id) => Number(file) * TESTS_IN_A_FILE + Number(id.split(':')[1]) - 1),
      );
    },
  },
  'minitest-bisect': {
    command: (_runner, files) => [
      ...['env', `RUBYLIB=${process.env[PEER_VARIABLE]}`, 'ruby', '-rminitest/bisect'],
      ...['-e', 'Minitest::Bisect.run ARGV', '--', `--seed=${SEED}`, ...files],
    ],
    answer: (stdout) => numbersIn(/^Culprit methods: .*/m.exec(stdout)?.[0]),
  },
  'detect-test-pollution': {
    command(runner, _files, { victim, checkout }) {
      const group = groupOf(victim);
      return [
        ...['env', `PYTHONPATH=${checkout['detect-test-pollution']}`, 'python3', '-c'],
        // It gives pytest its own module's name as a plugin, so it cannot be run as a script.
        'from detect_test_pollution import main; raise SystemExit(main())',
        ...[
          '--tests',
          'tests',
          '--failing-test',
          `${dialects[runner].path(group)}::Test_${group}::test_case_${victim}`,
        ],
      ];
    },
    answer: (stdout) => numbersIn(/the polluting test is: .*/.exec(stdout)?.[0]),
  },
  ddmin: { command: (runner) => program('ddmin', runner), answer: numbersIn },
};
