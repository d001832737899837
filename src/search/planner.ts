import type { RunHistory } from '../model/run-history.js';
import type { Suspect } from '../model/suspect.js';
import type { Plan, Step } from '../protocol/job.cjs';
import { testKey } from '../protocol/test-key.cjs';

/** What a plan ends with: the victim's file, and the victim or the test that sets off its hook. */
export interface PlanEnd {
  file: string;
  step?: Step;
}

/** Turns suspects into plans, and remembers which files do not load without others. */
export class Planner {
  readonly prerequisites = new Map<string, string[]>();
  /** Tests whose names have turned out to be new in each run. */
  readonly renamed = new Set<string>();
  private readonly ranks: Map<string, number>;
  private readonly loadsFirst: boolean;
  private readonly brought: Map<string, string[]>;

  constructor(history: RunHistory) {
    this.ranks = new Map(history.files.map((file, rank) => [file, rank]));
    this.loadsFirst = history.loadsFirst;
    this.brought = history.brought;
  }

  /** The files that a plan with this one loads too. */
  companionsOf(file: string): string[] {
    return [...(this.prerequisites.get(file) ?? []), ...(this.brought.get(file)?.slice(-1) ?? [])];
  }

  plan(suspects: Suspect[], end: PlanEnd): Plan {
    const steps = suspects.flatMap((suspect): Step[] => {
      if (suspect.kind === 'load') return [];
      return [suspect.kind === 'hook' ? { ...suspect.test, hooksOnly: true } : suspect.test];
    });
    const files = new Set<string>();
    // Two files can need each other.
    const visited = new Set<string>();
    const add = (file: string): void => {
      if (visited.has(file)) return;
      visited.add(file);
      for (const needed of this.prerequisites.get(file) ?? []) add(needed);
      files.add(file);
    };
    for (const { file } of suspects) if (file !== end.file) add(file);
    add(end.file);
    for (const file of [...files]) for (const implied of this.brought.get(file) ?? []) files.delete(implied);
    const rankOf = (file: string): number => this.ranks.get(file) ?? this.ranks.size;
    return {
      // Where all files are loaded first, the order of loading is its own, and is kept as it was.
      files: this.loadsFirst ? [...files].sort((left, right) => rankOf(left) - rankOf(right)) : [...files],
      steps: end.step ? [...steps, end.step] : steps,
    };
  }

  /** Marks the steps that a command has to name by their place. */
  markRenamed({ files, steps }: Plan): Plan {
    if (this.renamed.size === 0) return { files, steps };
    return { files, steps: steps.map((step) => (this.renamed.has(testKey(step)) ? { ...step, renamed: true } : step)) };
  }
}
