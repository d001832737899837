// RSpec's orders, from rspec-core's ordering.rb and ExampleGroup.run: a group runs its own examples, then its child
// groups, each sorted by a key. The random key is a hash of the seed and the item's id, so filters never reorder.
import type { Step } from '../../protocol/job.cjs';

const HIGHEST_SEED = 0xffff;

/** The sort key of the example or group that has this id, such as `1:2`, in this file. */
type Rank = (file: string, id: number[]) => number[];

function jenkinsHash(text: string): number {
  let hash = 0;
  for (const byte of Buffer.from(text)) {
    hash += byte;
    hash += hash << 10;
    hash ^= hash >>> 6;
  }
  hash += hash << 3;
  hash ^= hash >>> 11;
  return (hash + (hash << 15)) >>> 0;
}

function precedes(earlier: number[], later: number[]): boolean {
  const at = earlier.findIndex((value, index) => value !== later[index]);
  return at >= 0 && (earlier[at] ?? 0) < (later[at] ?? 0);
}

function keepsOrder(steps: Step[], rank: Rank): boolean {
  const keyOf = ({ file, handle = '' }: Step): number[] => {
    const id = handle.split(':').map(Number);
    return id.flatMap((_, depth) => [depth === id.length - 1 ? 0 : 1, ...rank(file, id.slice(0, depth + 1))]);
  };
  return steps.every((step, index) => index === 0 || precedes(keyOf(steps[index - 1] as Step), keyOf(step)));
}

export function isDefinedOrder(steps: Step[], files: string[]): boolean {
  return keepsOrder(steps, (file, id) => [files.indexOf(file), id.at(-1) ?? 0]);
}

export function isOrderOfSeed(steps: Step[], seed: number): boolean {
  return keepsOrder(steps, (file, id) => [jenkinsHash(`${seed}./${file}[${id.join(':')}]`)]);
}

export function findSeed(steps: Step[]): number | undefined {
  for (let seed = 1; seed <= HIGHEST_SEED; seed += 1) if (isOrderOfSeed(steps, seed)) return seed;
  return undefined;
}
