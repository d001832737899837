import path from 'node:path';
import type { GivenOption } from '../../ecosystems/given-options.js';
import { hasFile, programIndex } from '../../ecosystems/ruby/detect.js';
import { optionsIn } from '../../ecosystems/ruby/option-parser.js';
import type { Project } from '../../model/project.js';
import { splitArguments } from '../../protocol/arguments.cjs';
import type { Environment } from '../../text/shell.js';
import { MINITEST_OPTIONS } from './options.js';

export const AGENT = 'agents/ruby/runners/minitest/agent.rb';

/** How this project calls Minitest. */
export interface Invocation {
  /** The project's own command, whose choice of files the agent overrules. Without one, we start Ruby ourselves. */
  own?: string[];
  /** `bin/rails test` without its arguments, where that is the command. */
  rails?: string[];
  /** `[bundle exec] ruby -I…`. */
  ruby: string[];
  /** The user's arguments for Minitest. */
  args: string[];
  /** Those and the command's own. */
  options: GivenOption[];
  env: Environment;
}

/** Where the `test` of `rails test` is among the words, or -1. */
export function railsTestIndex(argv: string[]): number {
  const at = programIndex(argv, 'rails');
  return at >= 0 && ['test', 't'].includes(argv[at + 1] ?? '') ? at + 1 : -1;
}

function defaultCommand(project: Project): string[] | undefined {
  const isRails = hasFile(project, 'bin/rails') && hasFile(project, 'config/application.rb');
  if (!isRails || project.loadPath.length > 0) return undefined;
  // Windows does not run a script by its first line.
  return [...(process.platform === 'win32' ? ['ruby'] : []), 'bin/rails', 'test'];
}

/** The values that the command gives to one of Ruby's own flags. */
function rubyValues(own: string[], flag: '-I' | '-r'): string[] {
  const { flags } = splitArguments(own.slice(programIndex(own, 'ruby') + 1), { one: ['-I', '-r'] });
  return flags.filter(([word]) => word?.startsWith(flag)).map((words) => words.join('').slice(2));
}

/** The user's folders, then those of their `ruby -I`, then the ones that Minitest's rake task adds. */
function loadPathOf(project: Project, own: string[]): string[] {
  const given = rubyValues(own, '-I');
  const testFolder = project.files[0]?.startsWith('spec/') || !hasFile(project, 'test') ? 'spec' : 'test';
  const usual = ['lib', testFolder].filter((folder) => hasFile(project, folder));
  return [...new Set([...project.loadPath, ...given, ...usual].flatMap((list) => list.split(path.delimiter)))];
}

export function invocationOf(project: Project, bundler: string[]): Invocation {
  const own = project.command?.argv ?? defaultCommand(project);
  const at = own && !project.command?.shell ? railsTestIndex(own) : -1;
  const railsArgs = own && at >= 0 ? own.slice(at + 1) : [];
  // Wherever Rails is installed, its plugin takes -e for --environment.
  const args = project.args.map((word) => (word === '-e' && !(project.command && at >= 0) ? '--exclude' : word));
  const required = own && programIndex(own, 'ruby') >= 0 ? rubyValues(own, '-r') : [];
  return {
    own,
    args,
    rails: at >= 0 ? own?.slice(0, at + 1) : undefined,
    ruby: [
      ...bundler,
      'ruby',
      ...loadPathOf(project, own ?? []).map((folder) => `-I${folder}`),
      ...required.map((library) => `-r${library}`),
    ],
    options: [railsArgs, args].flatMap((words) => optionsIn(words, MINITEST_OPTIONS)),
    env: project.command?.env ?? {},
  };
}
