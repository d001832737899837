import type { Inspection } from '../../../../src/protocol/job.cjs';
import { attempt } from '../attempt.cjs';
import type { Engine } from '../engines/engine.cjs';
import type { Site } from '../project.cjs';
import type { States } from '../states.cjs';
import { render } from '../values/render.cjs';
import { FollowedState } from './followed-state.cjs';
import type { Send, Task } from './task.cjs';

interface Target {
  state: FollowedState;
  text: string;
  writer?: Site;
}

/** Reads the states before each statement: a change is attributed to the previous statement. */
export class Trace implements Task {
  private readonly targets: Target[];
  private readonly stopWatching: (() => void) | undefined;
  private running: Site | undefined;

  constructor(
    { states: requests, naming }: Extract<Inspection, { task: 'trace' }>,
    states: States,
    engine: Engine,
    private readonly send: Send,
  ) {
    this.targets = requests.map(({ id }) => ({ state: new FollowedState(id, states), text: '' }));
    this.checkpoint();
    this.stopWatching = attempt('starting to follow statements', () =>
      engine.watch((site) => this.reach(site), naming),
    );
  }

  checkpoint(): void {
    this.reach(undefined);
    for (const { state } of this.targets) state.forget();
  }

  afterTest(): void {
    this.checkpoint();
  }

  beforeVictim(): void {
    this.stopWatching?.();
    for (const { state, writer } of this.targets) {
      const site = state.slot?.origin ?? writer;
      if (site) this.send({ type: 'wrote', id: state.id, ...site });
    }
  }

  private reach(next: Site | undefined): void {
    for (const target of this.targets) {
      const text = render(target.state.read());
      if (text !== target.text) Object.assign(target, { text, writer: this.running });
    }
    this.running = next;
  }
}
