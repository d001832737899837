// Runs each tool on its own copy of a generated suite, and judges its answer by what was planted.
import type { Finding } from '../../src/report/report.js';
import type { Checkouts } from '../checkouts.js';
import { mtbisect, printedCommandIn, reportIn } from '../mtbisect.js';
import { PEER_OF, type PeerName, peers } from '../peers.js';
import { dialects } from '../suites/dialects.js';
import type { GeneratedSuite } from '../suites/generated.js';
import { place } from '../suites/placement.js';
import { numbersIn, type Plant, withProject } from '../suites/project.js';
import { timed } from '../timed.js';
import { type Attempt, inRounds, type Race, type Round } from './race.js';

interface Entrant {
  command(files: string[]): string[];
  judge(stdout: string): string;
  /** What its output tells besides. */
  read?(stdout: string): Partial<Attempt>;
}

const isSame = (left: number[], right: number[]): boolean =>
  new Set(left).size === right.length && right.every((test) => left.includes(test));

const numbersOf = (tests: { name: string[] }[]): number[] => tests.flatMap(({ name }) => numbersIn(name.at(-1)));

function grade(named: number[], isRight: boolean): string {
  if (named.length === 0) return 'none';
  return isRight ? 'right' : 'wrong';
}

function gradeFindings(findings: Finding[], { culprits, victims }: Plant): string {
  const blames = findings.map((finding) => numbersOf(finding.culprits));
  const hasAllVictims = isSame(numbersOf(findings.map(({ victim }) => victim)), victims);
  return grade(blames.flat(), hasAllVictims && blames.every((named) => isSame(named, culprits)));
}

function gradeExplanation(findings: Finding[], plant: Plant): string {
  const answer = gradeFindings(findings, plant);
  if (answer !== 'right') return answer;
  return findings.every(({ leaks }) => leaks[0]?.proven) ? 'proven' : 'unproven';
}

function ours({ runner }: GeneratedSuite, plant: Plant, explain: boolean): Entrant {
  return {
    command: () => mtbisect(dialects[runner].seed, '--runner', runner, ...(explain ? [] : ['--no-explain'])),
    judge: (stdout) => (explain ? gradeExplanation : gradeFindings)(reportIn(stdout).findings, plant),
    read: (stdout) => ({ probes: reportIn(stdout).cost?.probes, command: printedCommandIn(stdout) }),
  };
}

function theirs(peer: PeerName, { culprits, victims }: Plant, checkouts: Checkouts): Entrant {
  return {
    command: (files) => peers[peer].command({ files, victim: victims.at(-1) ?? 0, checkouts }),
    judge(stdout) {
      const named = peers[peer].answer(stdout).filter((test) => !victims.includes(test));
      return grade(named, isSame(named, culprits));
    },
  };
}

function attempt(suite: GeneratedSuite, plant: Plant, { command, judge, read }: Entrant): Promise<Attempt> {
  return withProject(suite, plant, async (project) => {
    const { startedAt, seconds, megabytes, stdout, stderr } = await timed(command(project.files), project);
    const executed = project.trace();
    // A tool that could not start has not lost the race: the set-up is broken.
    if (executed.length === 0) throw new Error(`A tool ran no test of ${suite.name}.\n${stdout}\n${stderr}`);
    const lastOfFirstRun = executed[suite.size - 1];
    return {
      ...{ seconds, megabytes, answer: judge(stdout) },
      probes: new Set(executed.map(({ pid }) => pid)).size,
      suites: executed.length / suite.size,
      firstRunSeconds: lastOfFirstRun && lastOfFirstRun.at - startedAt,
      ...read?.(stdout),
    };
  });
}

function titleOf({ runner, culprits, state, victims }: GeneratedSuite): string {
  const polluters = culprits === 1 ? `${state} polluter` : `${culprits} ${state} polluters`;
  return [dialects[runner].title, polluters, ...(victims ? [`${victims} victims`] : [])].join(', ');
}

export async function raceOnGenerated(suite: GeneratedSuite, checkouts: Checkouts): Promise<Race> {
  const peer = PEER_OF[suite.runner];
  const missing = checkouts.lackOf(peer ? peers[peer].clones : []);
  const unjudged = (command: Entrant['command']): Entrant => ({ command, judge: () => 'ran' });
  const rounds = await inRounds(suite.name, suite.rounds, async (placement): Promise<Round> => {
    const plant = await place(suite, suite, placement);
    const run = (entrant: Entrant): Promise<Attempt> => attempt(suite, plant, entrant);
    const plain = await run(unjudged(dialects[suite.runner].plain));
    const found = await run(ours(suite, plant, false));
    const { command } = found;
    return {
      plain,
      mtbisect: found,
      explained: suite.explained ? await run(ours(suite, plant, true)) : undefined,
      peer: peer && !missing ? await run(theirs(peer, plant, checkouts)) : undefined,
      command: peer && command && suite.testMs === 0 ? await run(unjudged(() => command)) : undefined,
    };
  });
  return { title: titleOf(suite), suite, peer, missing, rounds };
}
