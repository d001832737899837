import type { Hunted } from './parts/hunting.js';
import type { Noise } from './parts/noise.js';
import type { Race } from './parts/race.js';

/** All that one run of the benchmark measured. */
export interface Results {
  conditions: string;
  races: Race[];
  noise: Noise[];
  hunts: Hunted[];
  /** The seeded runs behind each simulated row. */
  samples: { noise: number; hunt: number };
}
