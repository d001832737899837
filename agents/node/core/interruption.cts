// The agents' end of protocol/stopping.cts. It polls, because a worker thread gets no signals.
import fs from 'node:fs';
import timers from 'node:timers';
import type { Job } from '../../../src/protocol/job.cjs';
import { INTERRUPT_SUFFIX, STOP_SUFFIX } from '../../../src/protocol/stopping.cjs';

// Bound before any test runs, because tests stub the file system and fake the clock.
const { existsSync } = fs;
const { clearInterval, setInterval } = timers;
const { apply, defineProperty } = Reflect;
const NativePromise = Promise;
const POLL_MS = 50;

type Callback = (...args: unknown[]) => unknown;

export function isStopped({ events, recording }: Job): boolean {
  return !recording && existsSync(events + STOP_SUFFIX);
}

function isInterrupted({ events, recording }: Job): boolean {
  return !recording && existsSync(events + INTERRUPT_SUFFIX);
}

/** Whether the runner should start no further file, and not wait for what the tests have left open. */
export function isCancelled(job: Job): boolean {
  return isInterrupted(job) && isStopped(job);
}

/** Once the driver has been killed nobody reads the output, and the error would end a runner before its teardown. */
export function surviveLostOutput({ recording }: Job): void {
  for (const stream of recording ? [] : [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') throw error;
    });
  }
}

/** Calls back again and again, without keeping the process alive, until the function that it returns is called. */
export function poll(look: () => void): () => void {
  const timer = setInterval(look, POLL_MS).unref();
  return () => clearInterval(timer);
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Fails the waiting tests of one lane when the driver asks for it, so that their runner goes on to the teardown. */
export class Interruption {
  private readonly waiting = new Set<(error: Error) => void>();
  private running = 0;
  private stopPolling: (() => void) | undefined;
  private hasAnswered = false;

  constructor(
    private readonly job: Job,
    private readonly answer: () => void,
  ) {}

  testStarted(): void {
    this.running += 1;
    if (!this.job.recording) this.stopPolling ??= poll(() => this.look());
  }

  testEnded(): void {
    this.running = Math.max(0, this.running - 1);
    if (this.running > 0) return;
    this.stopPolling?.();
    this.stopPolling = undefined;
    this.waiting.clear();
  }

  /** The body of a test, made to end when it is interrupted. A `done` would come after the `given` arguments. */
  interruptible<Body>(body: Body, given = 0): Body {
    // Runners tell a generator by its type.
    if (this.job.recording || typeof body !== 'function' || body.constructor?.name === 'GeneratorFunction') return body;
    const interruption = this;
    const replacement = function (this: unknown, ...args: unknown[]): unknown {
      const done = args[given];
      if (body.length > given && typeof done === 'function') args[given] = interruption.followDone(done as Callback);
      const result: unknown = apply(body, this, args);
      return isThenable(result) ? interruption.followPromise(result) : result;
    };
    defineProperty(replacement, 'length', { value: body.length });
    defineProperty(replacement, 'toString', { value: () => body.toString() });
    return replacement as Body;
  }

  private followPromise(result: PromiseLike<unknown>): Promise<unknown> {
    return new NativePromise((resolve, reject) => {
      this.waiting.add(reject);
      result.then(resolve, reject);
    });
  }

  /** A proxy keeps what the runner has put on it, such as `done.fail`. */
  private followDone(done: Callback): Callback {
    let isAbandoned = false;
    const abandon = (error: Error): void => {
      isAbandoned = true;
      done(error);
    };
    this.waiting.add(abandon);
    return new Proxy(done, {
      apply: (_done, self, args) => {
        this.waiting.delete(abandon);
        return isAbandoned ? undefined : apply(done, self, args);
      },
    });
  }

  private look(): void {
    if (!isInterrupted(this.job)) return;
    if (!this.hasAnswered) this.answer();
    this.hasAnswered = true;
    for (const fail of [...this.waiting]) {
      this.waiting.delete(fail);
      fail(new Error('mtbisect has ended the run.'));
    }
  }
}
