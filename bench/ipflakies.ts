// Hunts in projects whose order-dependent tests iPFlakies has published, and checks the reports with plain pytest.
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Command } from 'commander';
import { execa } from 'execa';
import type { Report } from '../src/report/report.js';
import { packageFile } from '../src/system/package-files.js';
import { commitOf } from './commit.js';
import { type Clone, withClone } from './ipflakies/clone.js';
import { listedVictims } from './ipflakies/data-set.js';
import { PlainPytest } from './ipflakies/plain-pytest.js';
import { type Score, score } from './ipflakies/score.js';
import { inPool } from './pool.js';
import { percent, table, whole } from './render/format.js';

interface Options {
  cache: string;
  reports?: string;
  atOnce: number;
}

async function hunt({ root, env }: Clone): Promise<Report> {
  const args = [packageFile('bin/mtbisect.js'), 'hunt', '--fix', '--fresh', '--json'];
  const { stdout, stderr } = await execa(process.execPath, args, { cwd: root, env, reject: false });
  if (!stdout) throw new Error(`The hunt in ${path.basename(root)} gave no report.\n${stderr}`);
  return JSON.parse(stdout);
}

function measure(results: string, checkout: string, { cache, reports }: Options): Promise<Score> {
  const project = path.basename(checkout);
  const listed = listedVictims(results, project);
  return withClone(checkout, async (clone) => {
    const report = await hunt(clone);
    if (reports) writeFileSync(path.join(reports, `${project}.json`), JSON.stringify(report, undefined, 2));
    const scored = await score(listed, report, new PlainPytest(clone, cache));
    for (const miss of scored.misses) console.log(`${project}: ${miss}`);
    return scored.score;
  });
}

function row(title: string, scores: Score[]): string[] {
  const sum = (measure: keyof Score): number => scores.reduce((total, each) => total + each[measure], 0);
  const share = (part: keyof Score, all: keyof Score): string =>
    `${sum(part)} of ${sum(all)}${scores.length > 1 && sum(all) > 0 ? ` (${percent(sum(part) / sum(all))})` : ''}`;
  return [
    ...[title, whole(sum('listed')), share('found', 'reproducing'), share('unconfirmed', 'blames')],
    ...[share('provenCauses', 'causes'), share('provenBlames', 'blames')],
    ...[share('mended', 'blames'), whole(sum('wronglyMended')), share('theirPatches', 'blames'), whole(sum('seconds'))],
  ];
}

const HEADER = [
  ...['project', 'listed', 'found, of those that reproduce', 'blames not confirmed'],
  ...['causes with a proven leak', 'findings with one'],
  ...['mended', 'failing with the patch', 'with a patch in the data set', 'seconds'],
];

function count(text: string): number {
  return /^[1-9]\d*$/.test(text) ? Number(text) : command.error(`"${text}" is not a count.`);
}

const command: Command = new Command('npm run bench:ipflakies --')
  .argument('<results>', 'a checkout of ailen-wrx/iFixFlakies_python')
  .argument('<checkouts...>', 'clones of its projects, in folders that are named as it names them')
  .option('--cache <folder>', 'keeps the answers of plain pytest', packageFile('node_modules/.cache/ipflakies'))
  .option('--reports <folder>', 'where to save the report of each hunt')
  .option('--at-once <n>', 'projects that run side by side', count, 1)
  .action(async (results: string, folders: string[], options: Options) => {
    if (options.reports) mkdirSync(options.reports, { recursive: true });
    const checkouts = folders.map((folder) => path.resolve(folder));
    const scores = await inPool(
      checkouts.map((checkout) => () => measure(results, checkout, options)),
      options.atOnce,
    );
    const rows = checkouts.map((checkout, at) =>
      row(`${path.basename(checkout)} at ${commitOf(checkout)}`, scores.slice(at, at + 1)),
    );
    console.log(table(HEADER, [...rows, row('all', scores)]));
  });
await command.parseAsync();
