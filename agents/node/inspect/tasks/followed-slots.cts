import type { Stop } from '../engines/engine.cjs';
import { Survey } from '../engines/survey.cjs';
import { Baseline } from '../graph/baseline.cjs';
import type { Difference, Root } from '../graph/facet.cjs';
import { Follower } from '../graph/follower.cjs';
import { Graph } from '../graph/graph.cjs';
import { deferLocks } from '../graph/locks.cjs';
import type { StretchInspection, TaskContext } from './task.cjs';

/** Some slots, known by their ids, from the start of a stretch on. */
export class FollowedSlots {
  private readonly baseline = new Baseline();
  private readonly graph: Graph;
  private readonly follower: Follower;
  private readonly ids: Set<string>;
  private readonly lock: (undone: Difference[]) => void;
  private readonly stop: Stop | undefined;

  /** `testFile` is the one whose statements show when a module has loaded, unless the caller calls `catchUp` at each. */
  constructor(
    { ids, survey = [], eachModule }: Extract<StretchInspection, { ids: string[] }>,
    { runtime, engine }: TaskContext,
    testFile?: string,
  ) {
    this.ids = new Set(ids);
    this.graph = new Graph(runtime, engine, new Survey(survey));
    this.follower = new Follower(this.graph, this.baseline, Array.from(ids));
    this.lock = deferLocks(runtime, this.baseline);
    const text = Array.from(ids).join();
    this.follow(this.graph.firstRoots((key) => text.includes(`"${key}`)));
    if (this.follower.isWaiting) this.stop = engine.onModules(testFile, () => this.catchUp(), eachModule);
  }

  /** Takes in the slots of modules that have loaded since the last call. */
  catchUp(): void {
    if (this.follower.isWaiting) this.follow(this.graph.laterRoots());
  }

  changed(): { id: string; difference: Difference }[] {
    return this.baseline
      .differences()
      .map((difference) => ({ id: this.baseline.idOf(difference), difference }))
      .filter(({ id }) => this.ids.has(id));
  }

  /** `last` runs once no statement is watched any longer, and gives what it has undone. */
  close(last: () => Difference[]): void {
    this.stop?.();
    this.lock(last());
    this.graph.close();
  }

  private follow(roots: Root[]): void {
    this.follower.extend((key) => roots.filter((root) => root.key === key));
  }
}
