import { quote } from 'shell-quote';
import { detectGem, hasFile, programIndex, RUBY_EXTENSIONS } from '../../ecosystems/ruby/detect.js';
import { injection } from '../../ecosystems/ruby/injection.js';
import { findGem, readIfPresent } from '../../ecosystems/ruby/installed.js';
import type { Project } from '../../model/project.js';
import { type FlagSyntax, flagsWithout, splitArguments } from '../../protocol/arguments.cjs';
import type { Command } from '../../text/shell.js';
import type { Adapter, Runner } from '../runner.js';
import { checkVersion } from '../versions.js';
import { rspecAdvice } from './fix-advice.js';
import { rspecLog } from './log.js';
import { nativeCommands } from './native.js';

const AGENT = 'agents/ruby/runners/rspec/agent.rb';
const GEM = { name: 'rspec-core', printVersion: 'require "rspec/core/version"; print RSpec::Core::Version::STRING' };

/** These choose examples, their order or a report, all of which a reproduction does its own way. */
const REPLACED_WITH_VALUE = [
  ...['--order', '--seed', '-e', '--example', '-E', '--example-matches', '-t', '--tag'],
  ...['-P', '--pattern', '--exclude-pattern', '-f', '--format', '-o', '--out'],
];
const REPLACED = [...REPLACED_WITH_VALUE, '--fail-fast', '--only-failures', '-n', '--next-failure'];
const SYNTAX: FlagSyntax = {
  one: [
    ...REPLACED_WITH_VALUE,
    ...['-I', '-r', '--require', '-O', '--options', '--default-path', '--deprecation-out', '-p', '--profile'],
    ...['--failure-exit-code', '--error-exit-code', '--drb-port'],
  ],
};

interface Invocation {
  /** With the project's own arguments. The agent overrules their files and order from within. */
  start: Command;
  /** As a person would type it, without files, filters or an order. */
  typed: Command;
}

function invocationOf({ command, args, loadPath }: Project, bundler: string[]): Invocation {
  const plain = [...bundler, 'rspec'];
  const { argv, env }: Command = command ?? { argv: plain, env: {} };
  const added = [...loadPath.map((folder) => `-I${folder}`), ...args];
  const at = command?.shell ? -1 : programIndex(argv, 'rspec');
  const { flags } = splitArguments([...(at < 0 ? [] : argv.slice(at + 1)), ...added], SYNTAX);
  const typed = { argv: [...(at < 0 ? plain : argv.slice(0, at + 1)), ...flagsWithout(flags, REPLACED)], env };
  if (at >= 0 || added.length === 0) return { start: { argv: [...argv, ...added], env }, typed };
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
    const { version, bundler } = await findGem(project, GEM);
    const { start, typed } = invocationOf(project, bundler);
    return {
      version,
      warnings: checkVersion('RSpec', version, { oldestWorking: 3, tested: [3, 3] }),
      traits: { repeats: true, staysWarm: process.platform !== 'win32', hooksOnly: true },
      launch: () => ({ argv: start.argv, env: { ...start.env, ...injection(AGENT, start.env) } }),
      observe: (_job, own) => injection(AGENT, own),
      native: (reproduction) => nativeCommands(typed, reproduction),
    };
  },
};
