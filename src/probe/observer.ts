import type { Execution, Exit, Observations } from '../model/run.js';
import type { AgentEvent } from '../protocol/events.cjs';
import { testKey } from '../protocol/test-key.cjs';
import { ServerUses } from './server-uses.js';
import { ServiceUses } from './service-uses.js';

/** Folds events into observations as they arrive. */
export class Observer {
  readonly seen: Observations = {
    ready: false,
    declared: [],
    loads: [],
    tests: [],
    errors: [],
    inspected: { survey: [], changes: [], undone: [], wrote: [] },
    problems: [],
  };
  /** Set when a warm process has finished the job. */
  exit: Exit | undefined;
  lastEventAt = Date.now();
  private readonly latest = new Map<string, Execution>();
  private readonly uses = new ServerUses();
  private readonly services = new ServiceUses();

  /** All that was seen, once no more events come. */
  finish(): Observations {
    return {
      ...this.seen,
      writes: this.uses.finish(),
      unnamedWrites: this.uses.unnamedWrites,
      services: this.services.finish(),
    };
  }

  /** Since when this test has been running, if it is. */
  runningSince(key: string): number | undefined {
    const execution = this.latest.get(key);
    return execution?.status === 'unfinished' ? execution.at : undefined;
  }

  take(event: AgentEvent): void {
    const { seen } = this;
    const { lane, at } = event;
    this.lastEventAt = Date.now();
    this.services.take(event);
    switch (event.type) {
      case 'ready':
        seen.ready = true;
        seen.seed ??= event.seed ?? undefined;
        break;
      case 'load': {
        const { file, open, brings } = event;
        seen.loads.push({ file, lane, at, ...(open && { open }), ...(brings && { brings }) });
        break;
      }
      case 'loaded':
        Object.assign(seen.loads.findLast((load) => load.lane === lane) ?? {}, { variables: event.variables });
        break;
      case 'from-original':
        seen.fromOriginal ??= event.file;
        break;
      case 'close':
        delete seen.loads.findLast((load) => load.lane === lane)?.open;
        break;
      case 'cache':
        seen.cache ??= event.cache;
        break;
      case 'in-browser':
        seen.inBrowser = event.files;
        break;
      case 'declare':
        seen.declared.push(event.skipped ? { ...event.test, skipped: true } : event.test);
        break;
      case 'start': {
        const execution: Execution = { test: event.test, lane, at, status: 'unfinished' };
        seen.tests.push(execution);
        this.uses.start(execution);
        this.latest.set(testKey(event.test), execution);
        break;
      }
      case 'query':
        this.uses.take(lane, event);
        break;
      case 'refused':
        this.uses.refused(lane, event.connection);
        break;
      case 'end': {
        this.uses.end(lane);
        const execution = this.latest.get(testKey(event.test));
        // A test can fail after it has passed, but its first failure stands.
        if (!execution || execution.status === 'failed') break;
        Object.assign(execution, {
          status: event.status,
          failure: event.failure,
          stray: event.stray,
          endedAt: execution.endedAt ?? at,
        });
        break;
      }
      case 'changed':
        Object.assign(this.latest.get(testKey(event.test)) ?? {}, { changed: event.states });
        break;
      case 'error':
        seen.errors.push({
          kind: event.kind,
          file: event.file,
          name: event.name,
          failure: event.failure,
          lane,
          at,
          uses: this.uses.ofFailure(lane),
        });
        break;
      case 'survey':
        seen.inspected.survey = event.items;
        break;
      case 'inspected':
        seen.inspected.bounds = event.bounds;
        break;
      case 'state':
        for (const entry of event.entries) seen.inspected.changes.push(entry);
        break;
      case 'undone':
        seen.inspected.undone = event.ids;
        break;
      case 'wrote':
        seen.inspected.wrote.push({ id: event.id, file: event.file, line: event.line });
        break;
      case 'problem':
        seen.problems.push({ during: event.during, message: event.message });
        break;
      case 'exit':
        this.exit = { code: event.code, signal: event.signal ?? undefined };
    }
  }
}
