// Vitest as Angular's `ng test` starts it. The builder compiles the tests, so Vitest's own command cannot run them.
import { readPackageJson, requirePackage } from '../../ecosystems/node/installed.js';
import { executableIndex, type Invocation, invocationOf, preloading } from '../../ecosystems/node/invocation.js';
import type { Project } from '../../model/project.js';
import { UsageError } from '../../model/usage-error.js';
import { flagList, flagsWithout } from '../../protocol/arguments.cjs';
import { kebabCase, type Option, syntaxOf } from '../../protocol/option-table.cjs';
import { anyOfExactly } from '../../text/regex.js';
import type { Command } from '../../text/shell.js';
import { fullName, inDeclaredOrder, namesSuffice } from '../declared-tests.js';
import { cachedFileOrders } from '../file-orders.js';
import type { Adapter, Reproduction } from '../runner.js';
import { checkVersion } from '../versions.js';
import { callsNgTest, type TestTarget, testTargets } from './angular-workspace.js';

const PRELOAD = 'dist/agents/node/runners/vitest/angular-preload.cjs';
const DROPPED = flagList(`
  --include --filter --watch --ui --debug --coverage --coverage-include --coverage-exclude --coverage-reporters
  --reporters --output-file`);

/** The flags of `ng test` come from the builder's schema. */
function builderOptions(root: string): Option[] {
  const { folder } = requirePackage(root, '@angular/build');
  const schema = readPackageJson<{ properties?: Record<string, { type?: unknown }> }>(
    root,
    `${folder}/src/builders/unit-test/schema.json`,
  );
  return Object.entries(schema.properties ?? {}).map(([name, { type }]) => ({
    names: [name, kebabCase(name)],
    takes: type === 'boolean' ? 'nothing' : type === 'array' ? 'many' : 'one',
  }));
}

function* native({ typed, flags, syntax }: Invocation, plan: Reproduction, several: boolean): Iterable<Command> {
  // `ng test` has no flag for the order of tests.
  if (!inDeclaredOrder(plan) || !namesSuffice(plan)) return;
  const { files, steps, declared } = plan;
  const project = (steps.at(-1) ?? declared.find(({ file }) => files.includes(file)))?.project;
  const argv = [
    ...[...typed.argv, 'test', ...(several && project ? [project] : [])],
    ...[...flagsWithout(flags, DROPPED, syntax), '--watch=false'],
    ...files.map((file) => `--include=${file}`),
    ...(steps.length > 0 ? [`--filter=${anyOfExactly(steps.map(fullName))}`] : []),
  ];
  // Under CI Angular has no cache, by which the order of files would change from run to run.
  yield { argv, env: files.length > 1 ? { ...typed.env, CI: '1', VITEST_MAX_WORKERS: '1' } : typed.env };
}

function refusal({ builder, runner }: TestTarget): UsageError {
  if (runner === 'karma') {
    return new UsageError(
      '`ng test` runs Karma here, whose tests run in a browser, where mtbisect cannot control their order.',
      "Move to Angular's Vitest builder (https://angular.dev/guide/testing/migrating-to-vitest), or bisect whole files with --runner command --cmd 'npx ng test --watch=false --include {files}'.",
    );
  }
  return new UsageError(
    `\`ng test\` runs the builder ${builder} here, which mtbisect does not know.`,
    builder.includes('jest')
      ? "Name its runner: --runner jest --cmd 'npx ng test'."
      : "Give the runner's own command, as in --cmd 'npx vitest run'.",
  );
}

/** Whether the tests start through `ng test`: the command says so, or there is none and angular.json does. */
export function usesAngular({ command, root }: Project): boolean {
  if (command && callsNgTest(command.argv)) return true;
  const callsVitest = command && executableIndex(command.argv, 'vitest') >= 0;
  return !callsVitest && testTargets(root).some(({ runner }) => runner === 'vitest');
}

export function openAngular(project: Project): Adapter {
  const { root, command = { text: 'ng test', shell: false, argv: ['ng', 'test'], env: {} } } = project;
  const all = testTargets(root);
  const words = [...command.argv, ...project.args];
  const named = all.filter((target) => words.some((word) => word.replace(/^--project=/, '') === target.project));
  const targets = named.length > 0 ? named : all;
  const [first] = targets;
  if (first && !targets.some(({ runner }) => runner === 'vitest')) throw refusal(first);
  const builder = requirePackage(root, '@angular/build');
  const warnings = checkVersion('Angular', builder.version, { oldestWorking: 21, tested: [21, 21] });
  const cli = requirePackage(root, '@angular/cli', 'ng');
  const invocation = invocationOf({ ...project, command }, 'ng', cli, syntaxOf(builderOptions(root)));
  const { argv, env } = invocation.start;
  // Each project of a workspace gets a Vitest of its own, and only the first would stay warm.
  const staysWarm = targets.length === 1;
  return {
    version: requirePackage(root, 'vitest').version,
    warnings,
    traits: { repeats: false, staysWarm, renews: staysWarm, hooksOnly: true },
    launch: () => ({ argv, env: { ...env, ...preloading(PRELOAD, env) } }),
    observe: (_job, own) => preloading(PRELOAD, own),
    native: (reproduction) => (callsNgTest(command.argv) ? native(invocation, reproduction, all.length > 1) : []),
    fileOrders: cachedFileOrders,
  };
}
