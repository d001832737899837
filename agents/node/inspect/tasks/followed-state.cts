import { attempt } from '../attempt.cjs';
import type { Slot } from '../kinds/kind.cjs';
import type { States } from '../states.cjs';
import { ABSENT } from '../values/members.cjs';

/** One state that is read repeatedly. The slot at its root is cached, because finding it is slow. */
export class FollowedState {
  private root: Slot | undefined;

  constructor(
    readonly id: string,
    private readonly states: States,
  ) {}

  get slot(): Slot | undefined {
    const root = this.root ?? this.states.root(this.id);
    // Until the state exists, its module may still be loading, and may yet replace its exports.
    if (!this.root && root && attempt('reading a followed state', () => root.read()) !== ABSENT) this.root = root;
    return attempt('finding a followed state', () => root && this.states.find(this.id, root));
  }

  read(slot: Slot | undefined = this.slot): unknown {
    return slot ? attempt('reading a followed state', () => slot.read()) : ABSENT;
  }

  /** Drops the cached slot, because the state's module may have been loaded again. */
  forget(): void {
    this.root = undefined;
  }
}
