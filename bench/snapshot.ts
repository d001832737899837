// What one snapshot costs in a large process, beside what it costs to start that process.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Launcher } from '../src/probe/launcher.js';
import { Workspace } from '../src/probe/workspace.js';
import { mocha } from '../src/runners/mocha/index.js';

const MODULES = 1000;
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

export interface SnapshotCost {
  /** From the launch of Mocha until its one test starts, with all modules loaded. */
  startMs: number;
  /** From then until that test, which is empty, ends: the snapshot is taken and written in between. */
  snapshotMs: number;
}

export async function measureSnapshot(): Promise<SnapshotCost> {
  const root = fs.mkdtempSync(path.join(fs.realpathSync(os.tmpdir()), 'mtb-bench-'));
  const workspace = new Workspace();
  try {
    writeProject(root);
    const adapter = await mocha.open({ root, files: [], args: [], loadPath: [] });
    const victim = { file: TEST_FILE, name: ['victim'] };
    const run = await new Launcher({ adapter, root, workspace }).run(
      { mode: 'plan', files: [TEST_FILE], steps: [victim], inspect: { task: 'snapshot', victim } },
      { limits: { total: 60_000 } },
    );
    const [test] = run.tests;
    const seen = run.state.filter(({ label }) => label.startsWith('calls in')).length;
    if (!test || seen !== MODULES) throw new Error(`The snapshot saw ${seen} of ${MODULES} modules.\n${run.output}`);
    return { startMs: test.at - run.startedAt, snapshotMs: (test.endedAt ?? Number.NaN) - test.at };
  } finally {
    await workspace.close();
    fs.rmSync(root, { recursive: true, force: true });
  }
}
