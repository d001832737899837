import type { StateEntry, Undo } from '../../../../src/protocol/job.cjs';
import { attempt } from '../attempt.cjs';
import type { Engine } from '../engines/engine.cjs';
import type { Slot } from '../kinds/kind.cjs';
import type { States } from '../states.cjs';
import { ABSENT } from '../values/members.cjs';
import { preserve, type Restore } from '../values/preserve.cjs';
import { render, renderShallow } from '../values/render.cjs';
import { FollowedState } from './followed-state.cjs';
import type { Send, Task } from './task.cjs';

interface Target {
  state: FollowedState;
  clean: StateEntry | undefined;
  /** The latest clean value in this process, with the functions that restore it. */
  kept?: { value: unknown; inPlace: Restore; contents: Restore };
}

/** A snapshot shows an object either whole, or by its type with its members as states of their own. */
function isClean(value: unknown, clean: StateEntry | undefined): boolean {
  if (!clean || value === ABSENT) return !clean && value === ABSENT;
  return renderShallow(value) === clean.value || render(value) === clean.value;
}

/** The clean value, where it needs no object of this process. */
function plainValue(clean: StateEntry | undefined): { value: unknown } | undefined {
  if (!clean) return { value: ABSENT };
  return clean.literal !== undefined || clean.value === 'undefined' ? { value: clean.literal } : undefined;
}

/** Puts states back just before the victim, from what they held earlier in this process. */
export class Undoing implements Task {
  private readonly targets: Target[];
  private stopWatching: (() => void) | undefined;

  constructor(
    requests: Undo[],
    states: States,
    engine: Engine,
    private readonly send: Send,
  ) {
    this.targets = requests.map(({ id, clean }) => ({ state: new FollowedState(id, states), clean }));
    this.checkpoint();
    // A module may be loaded and changed between two checkpoints, so each statement is checked for the clean value.
    if (this.lackingCleanValue().length > 0)
      this.stopWatching = attempt('starting to follow statements', () =>
        engine.watch(() => this.keep(this.lackingCleanValue())),
      );
  }

  checkpoint(): void {
    for (const { state } of this.targets) state.forget();
    this.keep(this.targets);
  }

  beforeVictim(): void {
    this.stopWatching?.();
    const dirty = this.targets.filter(({ state, clean }) => !isClean(state.read(), clean));
    const undone = dirty.filter((target) => attempt('restoring a state', () => this.restore(target)));
    this.send({ type: 'undone', ids: undone.map(({ state }) => state.id) });
  }

  private lackingCleanValue(): Target[] {
    return this.targets.filter(({ clean, kept }) => !kept && !plainValue(clean));
  }

  private keep(targets: Target[]): void {
    for (const target of targets) {
      const { slot } = target.state;
      const value = target.state.read(slot);
      if (!slot || !isClean(value, target.clean)) continue;
      const shownWhole = target.clean?.value !== renderShallow(value);
      const inPlace = slot.keep?.() ?? (() => {});
      target.kept = { value, inPlace, contents: shownWhole ? preserve(value) : () => {} };
    }
    if (this.lackingCleanValue().length === 0) this.stopWatching?.();
  }

  private restore({ state, clean, kept }: Target): boolean {
    const slot: Slot | undefined = state.slot;
    const done = (): boolean => isClean(state.read(), clean);
    kept?.contents();
    if (!done()) attempt('restoring a state in place', () => kept?.inPlace());
    // The object that held it may have been replaced since.
    const wanted = kept ?? plainValue(clean);
    if (!done() && wanted) slot?.write?.(wanted.value);
    return done();
  }
}
