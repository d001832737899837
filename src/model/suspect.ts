import type { TestInfo } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';
import type { ServerUse } from './server-use.js';

/** A test, the before-all and after-all hooks around one, or the loading of a file. */
export type Suspect = {
  file: string;
  /** Its recorded duration, in milliseconds. */
  cost: number;
  /** The labels of the states that it left changed in the first run. */
  changed?: string[];
  /** What it did with database servers there. */
  uses?: ServerUse[];
} & ({ kind: 'test' | 'hook'; test: TestInfo } | { kind: 'load' });

export function suspectKey(suspect: Suspect): string {
  return `${suspect.kind} ${suspect.kind === 'load' ? suspect.file : testKey(suspect.test)}`;
}

export function testSuspect(test: TestInfo, cost = 0): Suspect {
  return { kind: 'test', file: test.file, test, cost };
}

export function loadSuspect(file: string, cost = 0): Suspect {
  return { kind: 'load', file, cost };
}

/** How long these took in the run, in milliseconds. */
export function durationOf(suspects: Suspect[]): number {
  return suspects.reduce((sum, { cost }) => sum + cost, 0);
}
