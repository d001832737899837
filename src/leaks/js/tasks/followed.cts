import { attempt } from '../attempt.cjs';
import type { Slot } from '../kinds/kind.cjs';
import type { States } from '../states.cjs';
import { ABSENT } from '../values/members.cjs';

/** One state, read again and again. */
export class Followed {
  private root: Slot | undefined;

  constructor(
    readonly id: string,
    private readonly states: States,
  ) {}

  get slot(): Slot | undefined {
    this.root ??= this.states.root(this.id);
    return attempt(() => this.root && this.states.find(this.id, this.root));
  }

  read(slot: Slot | undefined = this.slot): unknown {
    return slot ? attempt(() => slot.read()) : ABSENT;
  }

  /** Its module may have been loaded anew. */
  forget(): void {
    this.root = undefined;
  }
}
