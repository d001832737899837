// The victim as a sensor. One launch runs the suspects block by block and repeats the victim after each block; the
// first block after which it fails holds a culprit. The next launch repeats that block with the victim, over the
// suspects before it, and so on. A victim may not bear repeating, so the result is only a guess until a clean
// probe has reproduced the failure with it.

import type { Suspect } from '../model/suspect.js';
import { costsIn, totalCost } from './costs.js';
import { SENSOR, SENSOR_SEARCH } from './policy.js';

/** Whether the suspects or the launches are slow enough for the sensor to save time. */
export function sensorPays(suspects: Suspect[], launchCost: number, warm: boolean): boolean {
  return (
    suspects.length >= SENSOR.many ||
    totalCost(suspects, costsIn({ launchCost })) > Math.max(SENSOR.leastMs, SENSOR.launches * launchCost) ||
    (!warm && launchCost > SENSOR.coldBootMs)
  );
}

export interface Sensor<Item> {
  /** Runs each block followed by `found` and the victim, until the victim fails. Gives that block's position. */
  firstFailing(blocks: Item[][], found: Item[]): Promise<number | undefined>;
  reproduces(items: Item[]): Promise<boolean>;
}

/** A short list that reproduces the failure, if the sensor finds one. */
export async function sense<Item>(items: Item[], sensor: Sensor<Item>): Promise<Item[] | undefined> {
  let earlier = items;
  let found: Item[] = [];
  for (let launch = 0; launch < SENSOR_SEARCH.mostLaunches && earlier.length > 0; launch += 1) {
    // Small blocks mean many repeats, large ones a long search afterwards; the square root balances the two.
    const size = Math.max(SENSOR_SEARCH.smallestBlock, Math.ceil(Math.sqrt(earlier.length * (found.length + 1)) / 2));
    if (earlier.length < 3 * size) return found.length > 0 ? [...earlier, ...found] : undefined;
    const blocks = Array.from({ length: Math.ceil(earlier.length / size) }, (_, at) =>
      earlier.slice(at * size, (at + 1) * size),
    );
    const at = await sensor.firstFailing(blocks, found);
    if (at === undefined) return undefined;
    found = [...(blocks[at] ?? []), ...found];
    earlier = earlier.slice(0, at * size);
    if (await sensor.reproduces(found)) return found;
  }
  return undefined;
}
