import { timed } from '../timed.js';
import { dialects, type RunnerName } from './dialects.js';
import { type Plant, type Shape, withProject } from './project.js';

const SHARE_BEFORE_VICTIM = 0.95;
/** Its multiples spread evenly over the suite, however few are taken, and favour no tool's splits. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

export interface Fault {
  state: Plant['state'];
  culprits: number;
  /** One, unless it is given. */
  victims?: number;
}

const orders = new Map<string, Promise<number[]>>();

function learnOrder(runner: RunnerName, size: number): Promise<number[]> {
  return withProject({ runner, size, testMs: 0, bootMs: 0 }, undefined, async (project) => {
    const { stderr } = await timed(dialects[runner].plain(project.files), project);
    const executed = project.trace().map(({ test }) => test);
    if (executed.length !== size) throw new Error(`${runner} ran ${executed.length} of ${size} tests.\n${stderr}`);
    return executed;
  });
}

/** Chooses culprits and victims by their place in the runner's own order, so that all runners face the same task. */
export async function place(
  { runner, size }: Shape,
  { state, culprits, victims = 1 }: Fault,
  placement: number,
): Promise<Plant> {
  const key = `${runner} ${size}`;
  const learning = orders.get(key) ?? learnOrder(runner, size);
  orders.set(key, learning);
  const order = await learning;
  const testAt = (share: number): number => order[Math.floor(share * SHARE_BEFORE_VICTIM * size)] ?? 0;
  const shares = Array.from({ length: culprits }, (_, at) => ((placement * culprits + at + 1) * GOLDEN_RATIO) % 1);
  const last = Math.max(...shares);
  const earlier = Array.from({ length: victims - 1 }, (_, at) => testAt(last + ((1 - last) * (at + 1)) / victims));
  return { state, culprits: shares.map(testAt), victims: [...earlier, testAt(1)] };
}
