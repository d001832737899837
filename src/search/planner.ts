import type { Guard } from '../model/guard.js';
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

  constructor(
    history: RunHistory,
    readonly guards: Guard[] = [],
  ) {
    this.ranks = new Map(history.files.map((file, rank) => [file, rank]));
    this.loadsFirst = history.loadsFirst;
    this.brought = history.brought;
  }

  /** The files that a plan with this one loads too. */
  companionsOf(file: string): string[] {
    return [...(this.prerequisites.get(file) ?? []), ...(this.brought.get(file)?.slice(-1) ?? [])];
  }

  /** The guards that a run of these files, loaded in this order, would lack. */
  guardsAddedTo(files: string[]): Guard[] {
    const order = this.inLoadingOrder(files);
    return this.guards.filter(({ file, carriers, protects }) => {
      // A file that has loaded before the guard does so again.
      const first = order.find(
        (other) => protects.has(other) && (!this.loadsFirst || this.rankOf(other) >= this.rankOf(file)),
      );
      const isCarried = first === undefined ? order.some((other) => carriers.has(other)) : carriers.has(first);
      return !isCarried && !order.includes(file) && order.some((other) => protects.has(other));
    });
  }

  /** These files, and those that have to load with them, so that the tests keep away from real data. */
  guarded(files: string[]): string[] {
    return this.inLoadingOrder([...new Set([...this.guardsAddedTo(files).map(({ file }) => file), ...files])]);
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
    const all = new Set(this.guarded([...files]));
    for (const file of [...all]) for (const implied of this.brought.get(file) ?? []) all.delete(implied);
    return { files: [...all], steps: end.step ? [...steps, end.step] : steps };
  }

  /** Marks the steps that a command has to name by their place. */
  markRenamed({ files, steps }: Plan): Plan {
    if (this.renamed.size === 0) return { files, steps };
    return { files, steps: steps.map((step) => (this.renamed.has(testKey(step)) ? { ...step, renamed: true } : step)) };
  }

  /** A file that came with another has its place. */
  private rankOf(file: string): number {
    const bringer = this.ranks.has(file)
      ? file
      : [...this.ranks.keys()].find((one) => this.brought.get(one)?.includes(file));
    return this.ranks.get(bringer ?? file) ?? this.ranks.size;
  }

  /** Where all files are loaded first, the order of loading is its own, and is kept as it was. */
  private inLoadingOrder(files: string[]): string[] {
    return this.loadsFirst ? files.toSorted((left, right) => this.rankOf(left) - this.rankOf(right)) : files;
  }
}
