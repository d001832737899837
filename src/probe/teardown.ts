// Ends a run before its time, in steps: the remaining tests are skipped, the running ones are failed, the runner tears
// down, and what is then left gets SIGINT. The caller kills the rest.
import type { AgentEvent } from '../protocol/events.cjs';
import type { Job } from '../protocol/job.cjs';
import { INTERRUPT_SUFFIX, STOP_SUFFIX } from '../protocol/stopping.cjs';
import { testKey } from '../protocol/test-key.cjs';
import type { Child } from '../system/child.js';
import { withinGrace } from '../system/grace.js';
import { type StopRequest, setMarkers } from '../system/stop-request.js';

/** In milliseconds. */
export interface Patience {
  /** For a running test to end by itself. */
  finish: number;
  /** For the process of a running test to answer. One that does not is blocked, and will never tear down. */
  answer: number;
  /** For a teardown that sends no event and prints nothing. */
  silence: number;
  /** After SIGINT. */
  sigint: number;
}

const FULL: Patience = { finish: 1000, answer: 2000, silence: 10_000, sigint: 2000 };
/** For a wait that was in vain before. The probes of a victim that hangs are ended dozens of times. */
const WORN = { answer: 250, silence: 500, sigint: 250 };
const LONGEST_TEARDOWN_MS = 60_000;

/** How the agents of this job are asked to end it. */
export function stopRequestOf({ events, inspect }: Job): StopRequest {
  // What a task has undone it changes again only as the last test ends, and no teardown may come before that.
  const undoes = inspect?.task === 'undo' || (inspect?.task === 'look' && inspect.undo);
  const suffixes = undoes ? [INTERRUPT_SUFFIX] : [STOP_SUFFIX, INTERRUPT_SUFFIX];
  return { markers: suffixes.map((suffix) => events + suffix), takesSigint: !undoes };
}

/** What the events of a run say about its processes. */
export class Activity {
  ready = false;
  events = 0;
  /** The process of each running test. */
  private readonly running = new Map<string, number>();
  private readonly answered = new Set<number>();

  take(event: AgentEvent): void {
    const pid = Number.parseInt(event.lane, 10);
    this.events += 1;
    if (event.type === 'ready') this.ready = true;
    if (event.type === 'start') this.running.set(testKey(event.test), pid);
    if (event.type === 'end') this.running.delete(testKey(event.test));
    if (event.type === 'interrupted') this.answered.add(pid);
  }

  get runningTests(): string[] {
    return [...this.running.keys()];
  }

  /** The processes that run a test, and have not answered the request to interrupt it. */
  get unanswering(): number[] {
    return [...new Set(this.running.values())].filter((pid) => !this.answered.has(pid));
  }
}

export interface RunInFlight {
  child: Pick<Child, 'hasExited' | 'outputBytes' | 'closeInput' | 'ask' | 'killDescendant' | 'interrupt'>;
  request: StopRequest;
  activity: Activity;
  /** Reads the events that have come. */
  drain(): void;
}

export class Teardowns {
  private readonly patienceByHang = new Map<string, Patience>();

  constructor(private readonly full = FULL) {}

  /** For a run that is no longer wanted. */
  afterAbort(run: RunInFlight): Promise<void> {
    return tearDown(run, { ...this.full });
  }

  /** For a run that is over its limits. A wait that does not help is cut short when the same tests hang again. */
  afterHang(run: RunInFlight): Promise<void> {
    const key = run.activity.runningTests.join('\n');
    const patience = this.patienceByHang.get(key) ?? { ...this.full, finish: 0 };
    this.patienceByHang.set(key, patience);
    return tearDown(run, patience);
  }
}

async function tearDown(run: RunInFlight, patience: Patience): Promise<void> {
  const { child, request, activity } = run;
  // A warm process then ends with its job.
  child.closeInput();
  const hasAgent = activity.ready && request.markers.length > 0;
  if (hasAgent && (await throughAgents(run, patience))) return;
  if (!request.takesSigint) return;
  const wait = hasAgent ? 'sigint' : 'silence';
  if (!(await child.interrupt(patience[wait]))) patience[wait] = WORN[wait];
}

/** Tells whether that is all that can be done. */
async function throughAgents(run: RunInFlight, patience: Patience): Promise<boolean> {
  const { child, request, activity, drain } = run;
  const until = (milliseconds: number, holds: () => boolean): Promise<boolean> =>
    withinGrace(milliseconds, () => {
      drain();
      return child.hasExited || holds();
    });

  setMarkers(request.markers.slice(0, -1));
  await until(patience.finish, () => false);
  child.ask(request);
  if (!(await until(patience.answer, () => activity.unanswering.length === 0))) {
    patience.answer = WORN.answer;
    // Where these are workers, the main process goes on to its global teardown.
    if (!activity.unanswering.every((pid) => child.killDescendant(pid))) return false;
  }
  const deadline = performance.now() + LONGEST_TEARDOWN_MS;
  const progress = (): number => activity.events + child.outputBytes;
  while (!child.hasExited) {
    const before = progress();
    if (performance.now() > deadline || !(await until(patience.silence, () => progress() > before))) {
      patience.silence = WORN.silence;
      return false;
    }
  }
  return true;
}
