import type { Project } from '../../model/project.js';
import type { FlagSyntax } from '../../protocol/arguments.cjs';
import { OPTIONS_VARIABLE, type Option, syntaxOf } from '../../protocol/option-table.cjs';
import { packageFile } from '../../system/package-files.js';
import type { Environment } from '../../text/shell.js';
import { askNode } from './ask-node.js';
import type { InstalledPackage } from './installed.js';
import { executableIndex } from './invocation.js';

export interface RunnerOptions {
  syntax: FlagSyntax;
  /** Hands the table to the runner's entry module. */
  env: Environment;
  warnings: string[];
}

/** A project is opened again in its copy, and for each call of its script. */
const tables = new Map<string, Option[]>();

/** The installed runner's own table of flags, from the `print-options` script of its agent. */
export function askOptions(root: string, name: string, { folder, version }: InstalledPackage): RunnerOptions {
  const script = packageFile(`dist/agents/node/runners/${name}/print-options.cjs`);
  const known = tables.get(`${name}@${version}`);
  const { answer = [], failure } = known ? { answer: known } : askNode<Option[]>([script, folder], root);
  if (!failure) tables.set(`${name}@${version}`, answer);
  return {
    syntax: syntaxOf(answer),
    env: { [OPTIONS_VARIABLE]: JSON.stringify(answer) },
    warnings: failure
      ? [`The flags of ${name} could not be read, so write yours in full, as --name=value: ${failure}`]
      : [],
  };
}

/** The same, but without the cost of asking where the runner is plainly called with no flag. */
export function optionsFor({ root, command, args }: Project, name: string, found: InstalledPackage): RunnerOptions {
  const { argv = [name], shell = false } = command ?? {};
  const isPlain =
    !shell && executableIndex(argv, name) >= 0 && ![...argv, ...args].some((word) => word.startsWith('-'));
  return isPlain ? { syntax: syntaxOf([]), env: {}, warnings: [] } : askOptions(root, name, found);
}
