import { quote } from 'shell-quote';
import { wordsOfVariable, wordsWithout } from '../../ecosystems/given-options.js';
import { detectGem, hasFile, programIndex, RUBY_EXTENSIONS } from '../../ecosystems/ruby/detect.js';
import { injection } from '../../ecosystems/ruby/injection.js';
import { findGem, readIfPresent } from '../../ecosystems/ruby/installed.js';
import { optionsIn } from '../../ecosystems/ruby/option-parser.js';
import type { Project } from '../../model/project.js';
import type { Command, Environment } from '../../text/shell.js';
import { usualFileOrders } from '../file-orders.js';
import type { Adapter, Runner } from '../runner.js';
import { checkVersion } from '../versions.js';
import { rspecAdvice } from './fix-advice.js';
import { rspecLog } from './log.js';
import { nativeCommands } from './native.js';
import { REPLACED, RSPEC_OPTIONS } from './options.js';

const AGENT = 'agents/ruby/runners/rspec/agent.rb';
const GEM = { name: 'rspec-core', printVersion: 'require "rspec/core/version"; print RSpec::Core::Version::STRING' };

interface Invocation {
  /** With the project's own arguments. The agent overrules their files and order from within. */
  start: Command;
  /** As a person would type it, without files, filters or an order. */
  typed: Command;
}

/** SPEC_OPTS outranks the command line, so a reproduction has to take the same options out of it. */
function withoutReplacedOptions(env: Environment): Environment {
  const options = optionsIn(wordsOfVariable(env.SPEC_OPTS ?? process.env.SPEC_OPTS), RSPEC_OPTIONS);
  if (!options.some(({ name }) => REPLACED.includes(name))) return env;
  return { ...env, SPEC_OPTS: quote(wordsWithout(options, REPLACED)) };
}

function invocationOf({ command, args, loadPath }: Project, bundler: string[]): Invocation {
  const plain = [...bundler, 'rspec'];
  const { argv, env }: Command = command ?? { argv: plain, env: {} };
  const added = [...loadPath.map((folder) => `-I${folder}`), ...args];
  const at = command?.shell ? -1 : programIndex(argv, 'rspec');
  const options = [at < 0 ? [] : argv.slice(at + 1), added].flatMap((words) => optionsIn(words, RSPEC_OPTIONS));
  const typed = {
    argv: [...(at < 0 ? plain : argv.slice(0, at + 1)), ...wordsWithout(options, REPLACED)],
    env: withoutReplacedOptions(env),
  };
  const endOfOptions = argv.includes('--', at) ? argv.indexOf('--', at) : argv.length;
  if (at >= 0 || added.length === 0) return { start: { argv: argv.toSpliced(endOfOptions, 0, ...added), env }, typed };
  // No command line takes RSpec's arguments through rake or a script.
  const SPEC_OPTS = `${env.SPEC_OPTS ?? process.env.SPEC_OPTS ?? ''} ${quote(added)}`;
  return { start: { argv, env: { ...env, SPEC_OPTS } }, typed };
}

export const rspec: Runner = {
  name: 'rspec',
  extensions: RUBY_EXTENSIONS,
  log: rspecLog,
  junitSuite: /^rspec\d*$/,
  advice: rspecAdvice,

  calledBy(argv: string[]): boolean {
    const rakeSpec = programIndex(argv, 'rake', 'rails') >= 0 && argv.some((word) => /^spec(:|$)/.test(word));
    return rakeSpec || programIndex(argv, 'rspec') >= 0;
  },

  detect(project: Project): number {
    const configured = hasFile(project, '.rspec') || /rspec/i.test(readIfPresent(project.root, 'spec/spec_helper.rb'));
    return detectGem(project, { gem: GEM.name, source: /\bRSpec\b|rails_helper|\)\.(not_)?to\b/, configured });
  },

  async open(project: Project): Promise<Adapter> {
    const { version, bundler } = findGem(project, GEM);
    const { start, typed } = invocationOf(project, bundler);
    const forks = process.platform !== 'win32';
    return {
      version,
      warnings: checkVersion('RSpec', version, { oldestWorking: 3, tested: [3, 3] }),
      traits: { repeats: true, staysWarm: forks, forks, hooksOnly: true },
      launch: () => ({ argv: start.argv, env: { ...start.env, ...injection(AGENT, start.env) } }),
      observe: (_job, own) => injection(AGENT, own),
      native: (reproduction) => nativeCommands(project, typed, reproduction),
      fileOrders: (loaded) => usualFileOrders(project, loaded),
    };
  },
};
