import fs from 'node:fs';
import path from 'node:path';
import { Ajv } from 'ajv';
import { execa, type Options } from 'execa';
import { expect } from 'vitest';
import type { Finding, Report } from '../../index.js';
import { quote } from '../../src/text/shell.js';
import { checkout, createProject } from './project.js';

export const executable = path.join(checkout, 'bin/mtbisect.js');

/** How a printed `replay` starts in a project that has not installed mtbisect. */
export const REPLAY = `node ${quote(executable)} replay`;

const validate = new Ajv().compile(
  JSON.parse(fs.readFileSync(path.join(checkout, 'schema/report.schema.json'), 'utf8')),
);

/** A file beside the project, for state that the tests of a test keep between processes. */
export const beside = (root: string, name: string) => path.join(root, '..', name);

export function start(root: string, args: string[], options: Options = {}) {
  const env = { NO_COLOR: '1', XDG_CACHE_HOME: beside(root, 'cache'), OUTSIDE: beside(root, ''), ...options.env };
  return execa(executable, args, { cwd: root, reject: false, ...options, env });
}

export async function mtbisect(root: string, args: string[], options: Options = {}) {
  const { exitCode, stdout, stderr } = await start(root, args, options);
  return { exitCode, stdout: String(stdout), stderr: String(stderr) };
}

/** Parses a report, and holds it to the schema that ships. */
export function parseReport(json: string, context = ''): Report {
  expect(json, context).toMatch(/^\{/);
  const report = JSON.parse(json);
  expect(validate(report) ? [] : validate.errors).toEqual([]);
  return report;
}

export async function reportOf(root: string, args: string[], options: Options = {}) {
  const at = ['hunt', 'merge', 'verify'].includes(args[0] ?? '') ? 1 : 0;
  const result = await mtbisect(root, args.toSpliced(at, 0, '--json'), options);
  const report = parseReport(result.stdout, result.stderr);
  return { ...result, report, finding: report.findings[0] as Finding, stories: report.findings.map(story) };
}

/** A finding in one line: `victim: verdict culprit, culprit`. */
export function story({ victim, verdict, culprits }: Finding) {
  const label = ({ kind, file, name }: Finding['victim'] | Finding['culprits'][number]) =>
    kind && kind !== 'test' ? `${kind} ${file}` : name.at(-1);
  return `${label(victim)}: ${verdict} ${culprits.map(label).join(', ')}`.trim();
}

/** Runs a printed command as a person would. */
export function paste(root: string, command = '', env = {}) {
  return execa('sh', ['-c', command], {
    cwd: root,
    reject: false,
    all: true,
    env: { NO_COLOR: '1', OUTSIDE: beside(root, ''), ...env },
  });
}

/** One group of tests, from their titles and bodies. */
export function group(title: string, tests: Record<string, string>, head = '') {
  const cases = Object.entries(tests).map(([name, body]) => `  it(${JSON.stringify(name)}, async () => { ${body} });`);
  return [`describe(${JSON.stringify(title)}, () => { ${head}`, ...cases, '});\n'].join('\n');
}

export const POLLUTE = "process.env.TAX = '1';";
export const CHECK = "if (process.env.TAX) throw new Error('tax is set');";

export function mochaProject(files: Record<string, string>) {
  return createProject({ 'package.json': '{ "scripts": { "test": "mocha" } }', ...files });
}

/** A polluter and its victim in two files, among bystanders. */
export const TAX_FILES = {
  'test/a.test.js': group('a', { first: '', polluter: POLLUTE, last: '' }),
  'test/b.test.js': group('b', { bystander: '', victim: CHECK }),
};
