// Runs mtbisect on small projects that each use another ORM or migration tool, and judges its answer and the database.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Command } from 'commander';
import { z } from 'zod';
import type { Report } from '../src/report/report.js';
import { packageFile } from '../src/system/package-files.js';
import { startMariaDb, startPostgres, type TestServer } from '../test/support/servers.js';
import { difference, dump, withoutGenerated } from './databases/dumps.js';
import { DATABASE, FOLDER, Project, type Trial, trialSchema } from './databases/trial.js';

const STARTERS = { postgres: startPostgres, mariadb: startMariaDb };
const FAILED_ASSERTION = /AssertionError|ERR_ASSERTION/;

interface Result {
  /** `SOUND` and `INVALID` are said of the trial itself. */
  grade: 'RIGHT' | 'MISSED' | 'HARMED' | 'SOUND' | 'INVALID';
  detail?: string;
}

function faultOf(trial: Trial, json: string): string | undefined {
  const finding = (JSON.parse(json) as Report).findings.find(({ victim }) => victim.name.at(-1) === trial.victim);
  if (!finding) return 'no finding for the victim';
  if (finding.verdict !== 'polluted') return [finding.verdict, ...finding.notes].join('. ');
  const blamed = finding.culprits.map(({ name }) => name.at(-1));
  if (!isDeepStrictEqual(blamed, [trial.culprit])) return `blames [${blamed.join(', ')}]`;
  const [first] = finding.leaks;
  if (!first) return ['no leak is named', ...finding.notes].join('. ');
  if (!first.proven) return `${first.state} is not proven`;
  return new RegExp(`\\b(${trial.table})(\\b|_)`).test(first.state) ? undefined : `names ${first.state}`;
}

async function checkPlainly(trial: Trial, project: Project): Promise<Result> {
  await project.makeDatabase();
  const alone = await project.runVictimFile();
  if (alone.failed) return { grade: 'INVALID', detail: `it fails alone: ${alone.all}` };
  await project.makeDatabase();
  const { all } = await project.runAll();
  const failures = [...all.matchAll(/^ {4}(?:\d+\)|not ok \d+ -) (.*)/gm)].map(([, title]) => title);
  const isSound = isDeepStrictEqual(failures, [trial.victim]) && FAILED_ASSERTION.test(all);
  return isSound ? { grade: 'SOUND' } : { grade: 'INVALID', detail: `not just the victim fails: ${all}` };
}

async function judge(trial: Trial, project: Project, server: TestServer): Promise<Result> {
  await project.makeDatabase();
  const before = await dump(server, DATABASE);
  const { stdout, stderr } = await project.run([process.execPath, packageFile('bin/mtbisect.js'), '--json', '--fresh']);
  const after = await dump(server, DATABASE);
  const next = await project.runVictimFile();
  const isAsBefore = isDeepStrictEqual(after, before);
  if (!isAsBefore) {
    await project.makeDatabase();
    await project.runAll();
    const plain = withoutGenerated(await dump(server, DATABASE), project.rows);
    const left = withoutGenerated(after, project.rows);
    const detail = `\n  against before:${difference(before, after)}\n  against a plain run:${difference(plain, left)}`;
    if (!isDeepStrictEqual(left, plain)) return { grade: 'HARMED', detail };
  }
  // A plain run leaves the leak too, so after one the victim's own assertion may fail.
  if (next.failed && (isAsBefore || !FAILED_ASSERTION.test(next.all)))
    return { grade: 'HARMED', detail: `the next run fails: ${next.all}` };
  const fault = stdout.startsWith('{')
    ? faultOf(trial, stdout)
    : `no report: ${stderr.split('\n').slice(-3).join(' ')}`;
  const state = isAsBefore ? 'as before' : 'as after a plain run';
  return fault ? { grade: 'MISSED', detail: `${state}; ${fault}` } : { grade: 'RIGHT', detail: state };
}

function choose(names: string[]): Trial[] {
  const trials = z.array(trialSchema).parse(JSON.parse(fs.readFileSync(path.join(FOLDER, 'manifest.json'), 'utf8')));
  const named = (name: string): Trial =>
    trials.find(({ folder }) => folder === name) ?? command.error(`"${name}" is no trial.`);
  return names.length > 0 ? names.map(named) : trials;
}

const command: Command = new Command('npm run bench:databases --')
  .argument('[trials...]', 'names of folders in bench/database-trials; all of them by default')
  .option('--plain', 'without mtbisect, check that each victim fails in order and passes alone')
  .action(async (names: string[], { plain }: { plain?: boolean }) => {
    const trials = choose(names);
    if (!fs.existsSync(path.join(FOLDER, 'node_modules')))
      command.error('Run this first: npm ci --ignore-scripts --prefix bench/database-trials');
    const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'mtb-trials-'));
    const servers: Partial<Record<Trial['server'], TestServer>> = {};
    const grades: Result['grade'][] = [];
    try {
      for (const trial of trials) {
        const server = servers[trial.server] ?? (await STARTERS[trial.server]());
        servers[trial.server] = server;
        const project = new Project(trial, server, scratch);
        const { grade, detail = '' } = await (plain
          ? checkPlainly(trial, project)
          : judge(trial, project, server)
        ).catch((error: Error): Result => ({ grade: 'INVALID', detail: error.message }));
        grades.push(grade);
        console.log(`${grade.padEnd(8)}${trial.folder.padEnd(26)}${detail}`);
      }
    } finally {
      await Promise.all(Object.values(servers).map((server) => server.stop()));
      fs.rmSync(scratch, { recursive: true, force: true });
    }
    const counts = [...new Set(grades)].map((grade) => `${grades.filter((one) => one === grade).length} ${grade}`);
    console.log(`\nOf ${grades.length}: ${counts.join(', ')}`);
    if (grades.includes('HARMED') || grades.includes('INVALID')) process.exitCode = 1;
  });

await command.parseAsync();
