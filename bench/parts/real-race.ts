// Runs each tool in the clone of a public project. Nothing was planted there, so the answers are counted, not judged.
import { isOrderDependent } from '../../src/model/finding.js';
import type { Checkouts } from '../checkouts.js';
import { mtbisect, reportIn } from '../mtbisect.js';
import { rspecBisect, rspecReproduction } from '../peers.js';
import type { RealSuite } from '../suites/real.js';
import { timed } from '../timed.js';
import { type Attempt, inRounds, type Race, type Round } from './race.js';

type Reading = Pick<Attempt, 'answer' | 'probes'>;

function readOurs(stdout: string): Reading {
  const { findings, cost } = reportIn(stdout);
  const traced = findings.filter(isOrderDependent).length;
  return { probes: cost?.probes, answer: findings.length > 0 ? `${traced} of ${findings.length} traced` : 'none' };
}

const readTheirs = (stdout: string): Reading => ({ answer: rspecReproduction(stdout) ? 'given' : 'none' });

export async function raceOnReal(suite: RealSuite, checkouts: Checkouts): Promise<Race> {
  const { name, title, seed, plain, peer } = suite;
  const run = async (command: string[], read: (stdout: string) => Reading): Promise<Attempt> => {
    const { seconds, megabytes, stdout } = await timed(command, { root: checkouts.pathOf(name), env: {} });
    return { seconds, megabytes, ...read(stdout) };
  };
  const round = async (): Promise<Round> => ({
    plain: await run(plain, () => ({ answer: 'ran' })),
    mtbisect: await run(mtbisect(seed, '--no-explain'), readOurs),
    peer: peer && (await run(rspecBisect(plain), readTheirs)),
  });
  const missing = checkouts.missing([name]);
  return { title, peer, missing, rounds: missing.length > 0 ? [] : await inRounds(name, suite.rounds, round) };
}
