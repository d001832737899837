// What the sandbox costs, beside the time that it is allowed and a plain `cp -a` of the same tree.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Sandbox } from '../src/sandbox/sandbox.js';
import { Workspace } from '../src/system/workspace.js';
import { median } from './averages.js';

const SIZES = [
  { files: 50, installed: 0 },
  { files: 5000, installed: 0 },
  { files: 500, installed: 40_000 },
  { files: 20_000, installed: 20_000 },
];
const FILES_IN_A_FOLDER = 9;
const FILE = 'x'.repeat(4000);
const ROUNDS = 3;
const PROBES = 11;
const PROBE_ALLOWANCE_MS = 50;

/** Folders count as entries too. */
function fill(folder: string, entries: number): void {
  for (let at = 0; at < entries; at += 1) {
    const inner = path.join(folder, String(Math.floor(at / (FILES_IN_A_FOLDER + 1))));
    if (fs.mkdirSync(inner, { recursive: true }) === undefined) fs.writeFileSync(path.join(inner, `${at}.js`), FILE);
  }
}

async function timed(action: () => unknown): Promise<number> {
  const started = performance.now();
  await action();
  return performance.now() - started;
}

/** A run here writes one file, makes one and removes one. */
async function measure(top: string, workspace: Workspace): Promise<{ whole: number; probe: number }> {
  const started = performance.now();
  const signal = new AbortController().signal;
  const sandbox = await Sandbox.open({ top, cwd: top, workspace, signal, progress: { show() {} } });
  const place = sandbox.main;
  const runTests = (): void => {
    for (const file of ['src/0/1.js', 'src/0/new.js']) fs.writeFileSync(path.join(place.top, file), '');
    fs.rmSync(path.join(place.top, 'src/1/11.js'));
  };
  // The first run and the printed command are compared in full.
  for (const kind of ['suite', 'command'] as const) {
    runTests();
    await place.settle({ kind });
    place.reset();
  }
  const opening = performance.now() - started;
  const probes: number[] = [];
  for (let probe = 0; probe < PROBES; probe += 1) {
    runTests();
    probes.push((await timed(() => place.settle({ kind: 'probe' }))) + (await timed(() => place.reset())));
  }
  return { whole: opening + (await timed(() => sandbox.close())), probe: median(probes) };
}

const workspace = new Workspace();
console.log(
  '| files | installed | making and removing | of its allowance | of `cp -a` and `rm` | a probe | of its allowance |',
);
for (const { files, installed } of SIZES) {
  const top = fs.mkdtempSync(path.join(os.tmpdir(), 'sandbox-bench-'));
  fill(path.join(top, 'src'), files);
  fill(path.join(top, 'node_modules'), installed);
  fs.mkdirSync(path.join(top, 'node_modules/.bin'), { recursive: true });
  const rounds: { whole: number; probe: number; plain: number }[] = [];
  for (let round = 0; round < ROUNDS; round += 1) {
    const plain = await timed(() => execFileSync('sh', ['-c', 'cp -a "$0" "$0-plain" && rm -r "$0-plain"', top]));
    rounds.push({ ...(await measure(top, workspace)), plain });
  }
  fs.rmSync(top, { recursive: true });
  const [whole = 0, probe = 0, plain = 0] = (['whole', 'probe', 'plain'] as const).map((key) =>
    median(rounds.map((round) => round[key])),
  );
  const allowance = 100 + 1000 * (files / 5000 + installed / 20_000);
  const ratio = (part: number, of: number): string => `${(part / of).toFixed(2)}×`;
  const cells = [files, installed, `${whole.toFixed(0)} ms`, ratio(whole, allowance), ratio(whole, plain)];
  console.log(`| ${[...cells, `${probe.toFixed(1)} ms`, ratio(probe, PROBE_ALLOWANCE_MS)].join(' | ')} |`);
}
workspace.close();
