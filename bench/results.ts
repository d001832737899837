import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import type { CauseResult } from './parts/causes.js';
import type { Hunted } from './parts/hunting.js';
import type { ByRunner, Explaining, ProbeTime, Recording } from './parts/overheads.js';
import type { Race } from './parts/races.js';
import type { SimulatedNoise, SimulatedSearch } from './parts/simulations.js';

/** The latest measurement of each part, and of each cell, so that they can be taken one after another. */
export interface Results {
  machine?: string;
  /** The commit on which each part was measured. Races and causes have one for each entry. */
  commits?: Record<string, string>;
  causes?: Record<string, CauseResult>;
  races?: Record<string, Race>;
  recording?: ByRunner<Recording>;
  probeTime?: ProbeTime;
  explaining?: ByRunner<Explaining>;
  noise?: SimulatedNoise[];
  search?: SimulatedSearch[];
  hunt?: Hunted[];
}

export function readResults(file: string): Results {
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
}

/** Reads the file anew, as another part may have been measured meanwhile. Records are merged, lists replaced. */
export function keepResult<Part extends keyof Results>(file: string, part: Part, value: Results[Part]): void {
  const results = readResults(file);
  const isRecord = typeof value === 'object' && !Array.isArray(value);
  results[part] = isRecord ? Object.assign({}, results[part], value) : value;
  const rounded = (_key: string, each: unknown): unknown => (typeof each === 'number' ? Number(each.toFixed(3)) : each);
  writeFileSync(file, `${JSON.stringify(results, rounded)}\n`);
}
