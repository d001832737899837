// The programs that stand beside a runner in a test script.

import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { flagList } from '../../protocol/arguments.cjs';
import { readManifest } from './manifest.js';

const CHECKERS = flagList(`
  eslint prettier standard semistandard ts-standard xo biome oxlint oxfmt dprint jshint jscs tslint stylelint
  markdownlint remark cspell tsd tstyche dtslint attw publint knip flow size-limit`);
const COVERAGE_VALUES = flagList(`
  -r --reporter -x --exclude -n --include -e --extension -i --require -o --reports-dir --report-dir -t --temp-dir
  --temp-directory --lines --branches --functions --statements --src --cwd -c --config --nycrc-path --cache-dir`);

const COVERAGE_REPORTS = /^(report|check-coverage|merge)$/;

export function isCheck([program = '', ...args]: string[]): boolean {
  const name = path.basename(program);
  if (['nyc', 'c8'].includes(name)) return COVERAGE_REPORTS.test(args[0] ?? '');
  return CHECKERS.includes(name) || (/^(vue-)?ts(c|go)$/.test(name) && args.includes('--noEmit'));
}

/** nyc's settings can load modules into the runner, such as a TypeScript loader. */
function nycLoadsModules(flags: string[], root: string): boolean {
  const configs = readdirSync(root).filter((name) => /^\.nycrc|^nyc\.config\./.test(name));
  const texts = [
    JSON.stringify(readManifest(root).nyc ?? {}),
    ...configs.map((name) => readFileSync(path.join(root, name), 'utf8')),
  ];
  return (
    flags.some((flag) => /^(-i|--require)(=|$)/.test(flag)) || texts.some((text) => /\brequire["']?\s*:/.test(text))
  );
}

/** Coverage only slows a probe down, and its thresholds would fail it. */
export function withoutCoverage([program = '', ...args]: string[], root: string): string[] | undefined {
  const name = path.basename(program);
  if (name !== 'nyc' && name !== 'c8') return undefined;
  const isValue = (at: number): boolean =>
    COVERAGE_VALUES.includes(args[at - 1] ?? '') || /^(true|false|\d+)$/.test(args[at] ?? '');
  const start = args.findIndex((word, at) => !word.startsWith('-') && !isValue(at));
  if (start < 0 || COVERAGE_REPORTS.test(args[start] ?? '')) return undefined;
  const flags = args.slice(0, start).filter((word) => word !== '--');
  if (name === 'c8' || !nycLoadsModules(flags, root)) return args.slice(start);
  return [program, ...flags, '--silent', '--no-check-coverage', '--no-instrument', ...args.slice(start)];
}
