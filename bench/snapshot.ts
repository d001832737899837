// What one snapshot costs in a large process, beside what it costs to start that process.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Run } from '../src/model/run.js';
import { Launcher } from '../src/probe/launcher.js';
import type { Inspection } from '../src/protocol/job.cjs';
import { mocha } from '../src/runners/mocha/index.js';
import { Workspace } from '../src/system/workspace.js';
import { median } from './averages.js';

const MODULES = 1000;
const PAIRS = 11;
const TEST_FILE = 'test/shop.test.js';

const moduleSource = (index: number): string => `let calls = 0;
const cache = new Map();
const settings = { id: ${index}, limits: { most: 10 }, tags: ['new'] };
function price(key) {
  calls += 1;
  return cache.get(key) ?? settings.limits.most * calls;
}
module.exports = { price, settings };
`;

function writeProject(root: string): void {
  for (const folder of ['lib', 'test']) fs.mkdirSync(path.join(root, folder));
  fs.symlinkSync(path.resolve(import.meta.dirname, '../node_modules'), path.join(root, 'node_modules'));
  fs.writeFileSync(path.join(root, 'package.json'), '{}');
  const imports = Array.from({ length: MODULES }, (_, index) => {
    fs.writeFileSync(path.join(root, `lib/part${index}.js`), moduleSource(index));
    return `require('../lib/part${index}.js');\n`;
  });
  fs.writeFileSync(path.join(root, TEST_FILE), `${imports.join('')}it('victim', () => {});\n`);
}

/** Medians of runs by turns. */
export interface SnapshotCost {
  pairs: number;
  /** Without any inspection: from the launch of Mocha until its one test starts, with all modules loaded. */
  startMs: number;
  /** From the start of that test, which is empty, to its end: the snapshot is taken and written in between. */
  snapshotMs: number;
}

export async function measureSnapshot(): Promise<SnapshotCost> {
  const root = fs.mkdtempSync(path.join(fs.realpathSync(os.tmpdir()), 'mtb-bench-'));
  const workspace = new Workspace();
  try {
    writeProject(root);
    const adapter = await mocha.open({ root, files: [], args: [], loadPath: [] });
    const victim = { file: TEST_FILE, name: ['victim'] };
    const launcher = new Launcher({ adapter, root, workspace });
    const launch = (inspect?: Inspection): Promise<Run> =>
      launcher.run({ mode: 'plan', files: [TEST_FILE], steps: [victim], inspect }, { limits: { total: 60_000 } });
    const starts: number[] = [];
    const snapshots: number[] = [];
    for (let pair = 0; pair < PAIRS; pair += 1) {
      const plain = await launch();
      starts.push((plain.tests[0]?.at ?? Number.NaN) - plain.startedAt);
      const { tests, state, output } = await launch({ task: 'snapshot', victim });
      const seen = state.filter(({ label }) => label.startsWith('calls in')).length;
      if (!tests[0] || seen !== MODULES) throw new Error(`The snapshot saw ${seen} of ${MODULES} modules.\n${output}`);
      snapshots.push((tests[0].endedAt ?? Number.NaN) - tests[0].at);
    }
    return { pairs: PAIRS, startMs: median(starts), snapshotMs: median(snapshots) };
  } finally {
    await workspace.close();
    fs.rmSync(root, { recursive: true, force: true });
  }
}
