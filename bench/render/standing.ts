import { median } from '../averages.js';
import type { Results } from '../results.js';
import type { ToolName } from '../tools.js';

/** The medians of one tool in one cell. */
export interface Standing {
  placements: number;
  right: number;
  launches: number;
  /** Tests executed, in suites. */
  suites: number;
  seconds: number;
  /** The time as a multiple of a plain run of the suite. */
  runs: number;
  megabytes: number;
}

export function standingOf({ races }: Results, cell: string, tool: ToolName): Standing | undefined {
  const { attempts = [] } = races?.[cell] ?? {};
  const own = attempts.filter((attempt) => attempt.tool === tool);
  const middle = (measure: 'launches' | 'tests' | 'seconds' | 'megabytes', of: ToolName = tool): number =>
    median(attempts.filter((attempt) => attempt.tool === of).map((attempt) => attempt[measure]));
  if (own.length === 0) return undefined;
  return {
    placements: own.length,
    right: own.filter(({ right }) => right).length,
    launches: middle('launches'),
    suites: middle('tests') / middle('tests', 'plain'),
    seconds: middle('seconds'),
    runs: middle('seconds') / middle('seconds', 'plain'),
    megabytes: middle('megabytes'),
  };
}
