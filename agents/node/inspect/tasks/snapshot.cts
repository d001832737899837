import type { StateEntry } from '../../../../src/protocol/job.cjs';
import type { States } from '../states.cjs';
import { unoptimised } from '../unoptimised.cjs';
import type { Send, Task } from './task.cjs';

const ENTRIES_PER_EVENT = 5000;

export class Snapshot implements Task {
  private beforeTests: Map<string, string> | undefined;

  constructor(
    private readonly states: States,
    private readonly send: Send,
  ) {}

  /**
   * Records the values before the first test, to tell those that differ between processes anyway, such as a random
   * token.
   */
  beforeTest(): void {
    this.beforeTests ??= new Map(this.capture().map(({ id, value }) => [id, value]));
  }

  beforeVictim(): void {
    const entries = this.capture();
    for (const entry of entries) if (this.beforeTests?.get(entry.id) === entry.value) entry.steady = true;
    for (let from = 0; from < entries.length; from += ENTRIES_PER_EVENT) {
      this.send({ type: 'state', entries: entries.slice(from, from + ENTRIES_PER_EVENT) });
    }
  }

  private capture(): StateEntry[] {
    return unoptimised(() => this.states.capture());
  }
}
