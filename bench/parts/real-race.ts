// Runs each tool in a project with real packages. The answers are counted, not judged, as most of these have no plant.
import { cpSync, existsSync } from 'node:fs';
import path from 'node:path';
import { isOrderDependent } from '../../src/model/finding.js';
import { packageFile } from '../../src/system/package-files.js';
import type { Checkouts } from '../checkouts.js';
import { mtbisect, printedCommandIn, reportIn } from '../mtbisect.js';
import { rspecBisect, rspecReproduction } from '../peers.js';
import { home } from '../suites/project.js';
import type { RealSuite } from '../suites/real.js';
import { timed } from '../timed.js';
import { type Attempt, inRounds, type Race, type Round } from './race.js';

type Reading = Omit<Attempt, 'seconds' | 'megabytes'>;

const REACT = packageFile('bench/react');

function readOurs(stdout: string, explains: boolean): Reading {
  const { findings, cost } = reportIn(stdout);
  const traced = findings.filter(isOrderDependent);
  const proven = traced.filter(({ leaks }) => leaks[0]?.proven).length;
  return {
    probes: cost?.probes,
    answer: findings.length > 0 ? `${traced.length} of ${findings.length} traced` : 'none',
    leaks: explains ? `${proven} of ${traced.length} proven` : 'not looked for',
    command: printedCommandIn(stdout),
  };
}

const readTheirs = (stdout: string): Reading => ({ answer: rspecReproduction(stdout) ? 'given' : 'none' });

/** Where it lies, the sandbox would be a copy of all of mtbisect's repository. */
function copyOfReact(): string {
  const copy = path.join(home, 'react');
  if (!existsSync(copy)) cpSync(REACT, copy, { recursive: true, verbatimSymlinks: true });
  return copy;
}

function missingFor({ name, commit }: RealSuite, checkouts: Checkouts): string | undefined {
  if (commit) return checkouts.lackOf([name]);
  return existsSync(path.join(REACT, 'node_modules')) ? undefined : '`npm ci --prefix bench/react`';
}

export async function raceOnReal(suite: RealSuite, checkouts: Checkouts): Promise<Race> {
  const { name, title, commit, seed, args, plain, peer } = suite;
  const missing = missingFor(suite, checkouts);
  if (missing) return { title, peer, missing, rounds: [] };
  const root = commit ? checkouts.pathOf(name) : copyOfReact();
  const run = async (command: string[], read = (_stdout: string): Reading => ({ answer: 'ran' })): Promise<Attempt> => {
    const { seconds, megabytes, stdout } = await timed(command, { root, env: {} });
    return { seconds, megabytes, ...read(stdout) };
  };
  const round = async (): Promise<Round> => {
    const alone = await run(plain);
    const ours = await run(mtbisect(seed, ...args), (stdout) => readOurs(stdout, !args.includes('--no-explain')));
    return {
      plain: alone,
      mtbisect: ours,
      peer: peer && (await run(rspecBisect(plain), readTheirs)),
      command: peer && ours.command && (await run(ours.command)),
    };
  };
  return { title, peer, rounds: await inRounds(name, suite.rounds, round) };
}
