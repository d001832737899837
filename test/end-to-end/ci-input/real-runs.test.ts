import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { locate } from '../../../src/ci-input/locate.js';
import { Matcher } from '../../../src/ci-input/match.js';
import { readSources } from '../../../src/ci-input/read-sources.js';
import type { CiRun } from '../../../src/model/ci-run.js';
import type { Dialect } from '../../conformance/dialect.js';
import { bun } from '../../conformance/dialects/bun.js';
import { jasmine } from '../../conformance/dialects/jasmine.js';
import { jest } from '../../conformance/dialects/jest.js';
import { minitest } from '../../conformance/dialects/minitest.js';
import { mocha } from '../../conformance/dialects/mocha.js';
import { node } from '../../conformance/dialects/node.js';
import { rspec } from '../../conformance/dialects/rspec.js';
import { vitest } from '../../conformance/dialects/vitest.js';
import { rig } from '../../conformance/rig.js';
import { beside, mtbisect } from '../../support/cli.js';
import { ciTool, writeFiles } from '../../support/project.js';

const AWKWARD = 'costs $5 (net) <b> & "größe" #1 | 20ms';
const RUBY = 'ruby -Itest -e \'Dir["./test/*_test.rb"].sort.each { require _1 }\'';

interface Case {
  dialect: Dialect;
  /** Prints a log, with seed 7 where the runner shuffles. */
  logs: string[];
  junit: string[];
  seeded: boolean;
  /** Whether the log lists the tests that pass. */
  lists?: false;
  files?: Record<string, string>;
}

const cases: Case[] = [
  {
    dialect: vitest({ isolate: false, fileParallelism: false }),
    logs: ['vitest run --sequence.shuffle --sequence.seed=7 --reporter=verbose'],
    junit: ['vitest run --reporter=junit --outputFile=out/junit.xml'],
    seeded: true,
  },
  {
    dialect: { ...jest, files: { 'package.json': '{ "jest": { "transform": {} } }' } },
    logs: ['jest -i --randomize --seed=7 --verbose --reporters=default'],
    junit: [`JEST_JUNIT_OUTPUT_DIR=out jest -i --reporters=${ciTool('jest-junit')}`],
    seeded: true,
  },
  {
    dialect: { ...mocha, files: {} },
    logs: ['mocha'],
    junit: ['mocha -R xunit -O output=out/junit.xml'],
    seeded: false,
  },
  {
    dialect: { ...jasmine, files: { ...jasmine.files, 'spec/helper.js': '' } },
    logs: ['jasmine --random=true --seed=7'],
    junit: ['jasmine --helper=junit.js'],
    files: {
      'spec/junit.js': `jasmine.getEnv().addReporter(new (require('${ciTool('jasmine-reporters')}').JUnitXmlReporter)({ savePath: 'out' }));`,
    },
    seeded: true,
    lists: false,
  },
  {
    dialect: node,
    logs: [
      'node --test --test-concurrency=1 --test-reporter=tap',
      'node --test --test-concurrency=1 --test-reporter=spec',
    ],
    junit: ['node --test --test-reporter=junit > out/junit.xml'],
    seeded: false,
  },
  {
    dialect: { ...bun, files: { 'package.json': '{}' } },
    logs: ['bun test --randomize --seed=7', 'GITHUB_ACTIONS=true FORCE_COLOR=0 bun test --randomize --seed=7'],
    junit: ['bun test --reporter=junit --reporter-outfile=out/junit.xml'],
    seeded: true,
  },
  {
    dialect: minitest,
    logs: [`${RUBY} -- --seed 7 -v`],
    junit: [
      `${RUBY} -e 'require "minitest/reporters"; Minitest::Reporters.use! Minitest::Reporters::JUnitReporter.new("out")' -- --seed 7`,
    ],
    seeded: true,
  },
  {
    dialect: rspec,
    logs: ['rspec --no-fail-fast --seed 7 --format documentation --force-color'],
    junit: ['rspec --no-fail-fast --format RspecJunitFormatter --out out/junit.xml'],
    seeded: true,
  },
];

it.each(cases)(
  'reads the log, the JUnit file and the recording of $dialect.runner',
  async ({ dialect, logs, junit, seeded, lists = true, files = {} }) => {
    const { root, listing, env, test } = await rig(dialect, [
      {
        group: 'cart',
        tests: [
          { title: 'same' },
          { title: AWKWARD, mark: 'wrong', action: 'fail' },
          { title: 'idle', action: 'skip' },
        ],
      },
      { group: 'tax', tests: [{ title: 'same', mark: 'namesake' }, { title: 'other' }] },
    ]);
    writeFiles(root, files);
    // Some runners print less when they believe that no person is reading.
    const variables = {
      PATH: `${root}/node_modules/.bin:${process.env.PATH}`,
      HOME: process.env.HOME,
      LANG: 'C.UTF-8',
      CI: 'true',
      FORCE_COLOR: '1',
      ...env,
    };
    const options = { cwd: root, env: variables, extendEnv: false, reject: false };
    const shell = async (command: string) => {
      fs.writeFileSync(env.TRACE, '');
      const { stdout, exitCode } = await execa('sh', ['-c', `exec 2>&1; ${command}`], options);
      return { stdout, exitCode, ran: fs.readFileSync(env.TRACE, 'utf8').trim().split('\n').map(test) };
    };
    const matcher = new Matcher(listing.declared, (file) => locate(file, root));
    const read = async (file: string) => ((await readSources([file])).sources[0] as { run: CiRun }).run;
    const failedIn = ({ failed }: CiRun) => [...new Set(failed.flatMap((mention) => matcher.candidates(mention)))];

    for (const command of logs) {
      const { stdout, ran } = await shell(command);
      fs.writeFileSync(beside(root, 'ci.log'), stdout.replace(/^/gm, '2026-03-02T09:15:27.1234567Z '));
      const run = await read(beside(root, 'ci.log'));
      expect([run.runner, run.seed, failedIn(run)], stdout).toEqual([
        dialect.runner,
        seeded ? 7 : undefined,
        [test('wrong')],
      ]);
      const { tests, missing } = matcher.inOrder(run.order);
      expect([tests.filter(({ name }) => !name.join().includes('idle')), missing], stdout).toEqual([
        lists ? ran : [],
        [],
      ]);
    }
    for (const command of junit) {
      fs.rmSync(path.join(root, 'out'), { recursive: true, force: true });
      fs.mkdirSync(path.join(root, 'out'));
      const { stdout } = await shell(command);
      const [written = stdout] = fs.readdirSync(path.join(root, 'out')).sort();
      const run = await read(path.join(root, 'out', written));
      expect([failedIn(run), matcher.inOrder(run.order).missing]).toEqual([[test('wrong')], []]);
    }

    const [command = ''] = logs;
    const { ran, exitCode } = await shell(command);
    const recorded = await mtbisect(root, ['record', '--runner', dialect.runner, '--', 'sh', '-c', command], {
      env: variables,
    });
    expect(recorded.exitCode, recorded.stderr).toBe(exitCode);
    const [source] = (await readSources([path.join(root, 'mtbisect-recording.json')])).sources;
    const tests = source.kind === 'recording' ? source.recording.lanes.flatMap((lane) => lane.tests) : [];
    const names = (list: { name: string[] }[]) =>
      list.map(({ name }) => name.join(' ')).filter((name) => !name.includes('idle'));
    expect(dialect.sharesMemory ? names(tests) : names(tests).sort()).toEqual(
      dialect.sharesMemory ? names(ran) : names(ran).sort(),
    );
    expect(names(tests.filter(({ failed }) => failed))).toEqual(names([test('wrong')]));
  },
);
