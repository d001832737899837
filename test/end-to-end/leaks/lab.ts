import type { Change, Inspection, Stretch } from '../../../src/protocol/job.cjs';
import { bun } from '../../../src/runners/bun/index.js';
import { jasmine } from '../../../src/runners/jasmine/index.js';
import { jest } from '../../../src/runners/jest/index.js';
import { mocha } from '../../../src/runners/mocha/index.js';
import { node } from '../../../src/runners/node/index.js';
import type { Runner } from '../../../src/runners/runner.js';
import { vitest } from '../../../src/runners/vitest/index.js';
import type { Pair } from '../../conformance/inspection.js';
import { openProject, planOf } from '../../support/jobs.js';

export interface Setup {
  runner: Runner;
  format: 'esm' | 'cjs';
  file: string;
  /** One line at the top of the test file. */
  header: string;
  files?: Record<string, string>;
  modules?: string;
}

export const SETUPS = {
  mocha: {
    runner: mocha,
    format: 'esm',
    file: 'test/shop.test.ts',
    header: 'type Unused = never;',
    files: { '.mocharc.json': '{ "node-option": ["import=tsx"] }' },
  },
  jasmine: { runner: jasmine, format: 'cjs', file: 'spec/shop.spec.js', header: '' },
  node: { runner: node, format: 'esm', file: 'test/shop.test.js', header: "import { it, mock } from 'node:test';" },
  jest: {
    runner: jest,
    format: 'cjs',
    file: 'test/shop.test.js',
    header: '/** @jest-environment jsdom */',
  },
  vitest: {
    runner: vitest,
    format: 'esm',
    file: 'test/shop.test.ts',
    header: "/** @vitest-environment jsdom */ import { it, vi } from 'vitest';",
  },
  bun: { runner: bun, format: 'esm', file: 'test/shop.test.ts', header: "import { it, jest, mock } from 'bun:test';" },
} satisfies Record<string, Setup>;

const APP = `let currency = 'USD';
const visited = new Map();
const settings = { mail: { host: 'localhost' }, tags: ['new'], gone: 1 };
class Mailer { static port = 25; send() { return 'sent'; } }
const bus = new EventEmitter();
let calls = 0;
function setCurrency(code) { calls += 1; currency = code; }
function state() { return { currency, visited, calls }; }
`;
const EXPORTS = '{ setCurrency, state, settings, Mailer, bus }';

interface Script {
  /** One line each. */
  polluter: string[];
  victim: string[];
  /** One line, run as the test file loads. */
  onLoad?: string;
  files?: Record<string, string>;
}

/** The line of the test file that holds the polluter's first statement. */
export const FIRST_LINE = 5;

export const labelsOf = (changes: Change[]) => changes.map(({ label }) => label).sort();

/** A project with one polluter and one victim. */
export async function openPair({ runner, format, file, header, files, modules }: Setup, script: Script): Promise<Pair> {
  const esm = format === 'esm';
  const imports = esm
    ? "import * as app from '../lib/app.js'; import fs from 'node:fs';"
    : "const app = require('../lib/app.js'); const fs = require('node:fs');";
  const checks = script.victim.map((holds) => `if (!(${holds})) wrong.push(${JSON.stringify(holds)});`);
  const lines = [header, imports, script.onLoad ?? '', "it('polluter', async () => {", ...script.polluter, '});'];
  lines.push(
    "it('victim', async () => { const wrong = [];",
    ...checks,
    "if (wrong.length) throw new Error(wrong.join(' | ')); });",
  );
  const project = await openProject(
    runner,
    {
      'package.json': JSON.stringify({ type: esm ? 'module' : 'commonjs' }),
      'lib/app.js': esm
        ? `import { EventEmitter } from 'node:events';\n${APP}export ${EXPORTS};\n`
        : `const { EventEmitter } = require('node:events');\n${APP}module.exports = ${EXPORTS};\n`,
      [file]: lines.join('\n'),
      ...files,
      ...script.files,
    },
    { modules },
  );
  return { ...project, culprit: { file, name: ['polluter'] }, victim: { file, name: ['victim'] } };
}

/** The same, surveyed, with a function for each task. */
export async function openLab(setup: Setup, script: Script) {
  const { root, run, culprit, victim } = await openPair(setup, script);
  const inspect = (inspection: Inspection) => run({ ...planOf([culprit, victim]), inspect: inspection });
  const stretch: Stretch = { kind: 'test', test: culprit };
  const { inspected } = await inspect({ task: 'survey', stretch });
  const common = { stretch, victim, survey: inspected.survey };
  const look = async (undo = false, near?: true) => {
    const run = await inspect({ task: 'look', undo, near, ...common });
    return { run, found: run.inspected.changes };
  };
  const on = (task: 'undo' | 'trace') => (changes: Change[]) =>
    inspect({ task, ids: changes.map(({ id }) => id), ...common });
  return { root, inspect, look, undo: on('undo'), trace: on('trace') };
}
