import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { detectGem, hasFile, programIndex, RUBY_EXTENSIONS } from '../../ecosystems/ruby/detect.js';
import { injection } from '../../ecosystems/ruby/injection.js';
import { findGem, readIfPresent } from '../../ecosystems/ruby/installed.js';
import type { Project } from '../../model/project.js';
import type { Job } from '../../protocol/job.cjs';
import { packageFile } from '../../system/package-files.js';
import type { Command } from '../../text/shell.js';
import { usualFileOrders } from '../file-orders.js';
import type { Adapter, Runner } from '../runner.js';
import { checkVersion } from '../versions.js';
import { minitestAdvice } from './fix-advice.js';
import { AGENT, type Invocation, invocationOf, railsTestIndex } from './invocation.js';
import { minitestLog } from './log.js';
import { nativeCommands } from './native.js';
import { hasHandWrittenTestTask, rakeRunsFilesApart, rakeShufflesFiles } from './rakefile.js';

const GEM = { name: 'minitest', printVersion: 'require "minitest"; print Minitest::VERSION' };
const SEED_MODULUS = 0xffff;
const FILES_APART = "Each test file gets a process of its own, as in the Rakefile's `test` task.";
const OWN_TASK_NOT_USED =
  "The Rakefile's `test` task was not used: all test files are loaded into one process. Give the task with --cmd if it does more.";

/** The patterns of Minitest's own rake task, less the helpers and the Rails applications that tests use. */
function defaultFiles({ root }: Project): string[] {
  const ignore = ['**/{test,spec}_{helper,helpers,case}.rb', '**/{dummy,fixtures,support}/**'];
  const under = (patterns: string[]): string[] => globSync(patterns, { cwd: root, ignore }).sort();
  const tests = under(['test/**/*_{test,spec}.rb', 'test/**/{test,spec}_*.rb']);
  return tests.length > 0 ? tests : under(['spec/**/*_spec.rb', 'spec/**/spec_*.rb']);
}

function ownProgram(project: Project, job: Job, apart: boolean): string[] {
  const main = packageFile(`agents/ruby/runners/minitest/${apart ? 'each_file' : 'main'}.rb`);
  if (job.files.length > 0 || job.mode === 'plan') return [main];
  const list = path.join(job.scratch, 'minitest-files.json');
  writeFileSync(list, JSON.stringify(defaultFiles(project)));
  return [main, list];
}

function launch(project: Project, { own, rails, ruby, args, env }: Invocation, job: Job, apart: boolean): Command {
  // Given no file, `rails test` builds the assets first. Whichever it is given, the agent loads the job's.
  const placeholder = rails ? job.files.slice(0, 1) : [];
  const loadPath = own ? project.loadPath.map((folder) => path.resolve(project.root, folder)) : [];
  return {
    argv: own ? [...own, ...placeholder] : [...ruby, ...ownProgram(project, job, apart)],
    // No command line takes Minitest's arguments through rake, so the agent adds them.
    env: { ...env, ...injection(AGENT, env, loadPath), MTBISECT_ARGUMENTS: JSON.stringify(args) },
  };
}

function isLaidOutForMinitest(project: Project): boolean {
  if (/^\s*require\W+minitest/m.test(readIfPresent(project.root, 'spec/spec_helper.rb'))) return true;
  return hasFile(project, 'test') && defaultFiles(project).some((file) => file.startsWith('test/'));
}

/** Minitest shuffles its classes from the order in which they loaded, so under one seed that order decides. */
function isLoadOrderOpen(project: Project, { own, rails }: Invocation): boolean {
  const isOurChoice = !own && project.files.length === 0;
  return isOurChoice || (!rails && (rakeShufflesFiles(project.root) || /\bshuf(fle)?\b/.test(own?.join(' ') ?? '')));
}

export const minitest: Runner = {
  name: 'minitest',
  extensions: RUBY_EXTENSIONS,
  log: minitestLog,
  advice: minitestAdvice,
  // As in minitest-bisect, whose users' commands and scripts keep working.
  bareFlags: ['-n <pattern>', '-e <pattern>', '-v'],
  finalHeading: 'Final reproduction:',
  seedOfVariable: (value) => ((value % SEED_MODULUS) + SEED_MODULUS) % SEED_MODULUS,

  calledBy(argv: string[]): boolean {
    if (argv.some((word) => /\brspec\b/.test(word))) return false;
    const rakeTest = programIndex(argv, 'rake', 'rails') >= 0 && argv.some((word) => /^test(:|$)/.test(word));
    return rakeTest || railsTestIndex(argv) >= 0 || programIndex(argv, 'ruby', 'minitest') >= 0;
  },

  detect(project: Project): number {
    const source = /\bMini[tT]est\b|['"]minitest|test_helper|^\s*def test_|< [\w:]*Test(Case)?\b|\.must_/m;
    return detectGem(project, { gem: GEM.name, source, configured: isLaidOutForMinitest(project) });
  },

  async open(project: Project): Promise<Adapter> {
    const { version, bundler } = findGem(project, GEM);
    const invocation = invocationOf(project, bundler);
    const apart = !invocation.own && rakeRunsFilesApart(project.root);
    const ignoresTask = !apart && !invocation.own && project.files.length === 0 && hasHandWrittenTestTask(project.root);
    const forks = !apart && process.platform !== 'win32';
    return {
      version,
      warnings: [
        ...checkVersion('Minitest', version, { oldestWorking: 5, tested: [5, 6] }),
        ...(apart ? [FILES_APART] : []),
        ...(ignoresTask ? [OWN_TASK_NOT_USED] : []),
      ],
      traits: { repeats: !apart, staysWarm: forks, forks, hooksOnly: true, rehearses: !apart },
      launch: (job) => launch(project, invocation, job, apart),
      observe: (_job, own) => injection(AGENT, own),
      native: (plan) => (apart && plan.files.length > 1 ? [] : nativeCommands(project.root, invocation, plan)),
      fileOrders: (loaded) => (apart ? [] : usualFileOrders(project, loaded, isLoadOrderOpen(project, invocation))),
    };
  },
};
