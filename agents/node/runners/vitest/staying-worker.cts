// From version 4, Vitest starts and stops a worker for each run. This stands between the two, and keeps it going.
import { EventEmitter } from 'node:events';
import type { PoolWorker, Project } from './internals.cjs';

interface Request {
  __vitest_worker_request__?: boolean;
  type?: string;
  context?: object;
}

export class StayingWorker extends EventEmitter implements PoolWorker {
  readonly name: string;
  readonly cacheFs: boolean | undefined;
  private starting: Promise<void> | undefined;
  private isSetUp = false;
  private hasExited = false;

  constructor(
    private readonly real: PoolWorker,
    private readonly project: Project,
  ) {
    super();
    this.name = real.name;
    this.cacheFs = real.cacheFs;
  }

  /** Vitest listens from here on, and never takes its listeners off. */
  start(): Promise<void> {
    this.removeAllListeners();
    this.starting ??= this.startReal();
    return this.starting;
  }

  async stop(): Promise<void> {}

  async end(): Promise<void> {
    this.removeAllListeners();
    // Vitest would wait in vain for a process that a signal has ended.
    if (!this.hasExited) await this.real.stop();
  }

  send(message: Request): void {
    const type = message.__vitest_worker_request__ ? message.type : undefined;
    if (type === 'stop') this.answer('stopped');
    else if (type === 'start' && this.isSetUp) this.answer('started');
    // Tests change the config that the worker has.
    else if (type === 'run')
      this.real.send({ ...message, context: { ...message.context, config: this.project.serializedConfig } });
    else this.real.send(message);
    this.isSetUp ||= type === 'start';
  }

  deserialize(data: unknown): unknown {
    return this.real.deserialize(data);
  }

  private async startReal(): Promise<void> {
    await this.real.start();
    for (const event of ['message', 'error', 'exit'])
      this.real.on(event, (...args) => {
        this.hasExited ||= event === 'exit';
        if (this.listenerCount(event) > 0) this.emit(event, ...args);
      });
  }

  private answer(type: string): void {
    queueMicrotask(() => this.emit('message', { __vitest_worker_response__: true, type }));
  }
}
