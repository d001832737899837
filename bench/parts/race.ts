// What is measured on one suite. The tools take turns, so that none waits for the processor.
import type { PeerName } from '../peers.js';
import type { GeneratedSuite } from '../suites/generated.js';

/** One run of one tool. */
export interface Attempt {
  seconds: number;
  megabytes: number;
  probes?: number;
  /** The tests that it executed, as a multiple of the suite. */
  suites?: number;
  /** From its start until the last test of its first run began. */
  firstRunSeconds?: number;
  /** Whether the answer is right or, on a real suite, what can be said of it. */
  answer: string;
  /** On a real suite: how many of mtbisect's findings have a proven leak. */
  leaks?: string;
  /** The command that mtbisect printed. */
  command?: string[];
}

export interface Round {
  plain: Attempt;
  mtbisect: Attempt;
  explained?: Attempt;
  peer?: Attempt;
  /** One run of the command that mtbisect printed, where the tests are quick and there is a peer. */
  command?: Attempt;
}

export interface Race {
  title: string;
  /** Absent for a real suite. */
  suite?: GeneratedSuite;
  peer?: PeerName;
  /** That for lack of which the peer, or the whole suite, was not measured. */
  missing?: string;
  rounds: Round[];
}

export async function inRounds(name: string, count: number, measure: (at: number) => Promise<Round>): Promise<Round[]> {
  const rounds: Round[] = [];
  while (rounds.length < count) {
    const round = await measure(rounds.length);
    const told = Object.entries(round).flatMap(([tool, attempt]: [string, Attempt | undefined]) =>
      attempt ? [`${tool} ${attempt.seconds.toFixed(1)} s (${attempt.answer})`] : [],
    );
    console.error(`${name}: ${told.join(', ')}`);
    rounds.push(round);
  }
  return rounds;
}
