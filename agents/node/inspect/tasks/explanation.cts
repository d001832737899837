import type { Inspection } from '../../../../src/protocol/job.cjs';
import type { Engine } from '../engines/engine.cjs';
import { States } from '../states.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { Snapshot } from './snapshot.cjs';
import type { Send, Task } from './task.cjs';
import { Trace } from './trace.cjs';
import { Undoing } from './undo.cjs';

function engineFor(runtime: TestRuntime): Engine {
  if (runtime.process.versions.bun) {
    return new (require('../engines/bun.cjs') as typeof import('../engines/bun.cjs')).BunEngine(runtime);
  }
  return new (require('../engines/v8.cjs') as typeof import('../engines/v8.cjs')).V8Engine(runtime);
}

/** The tasks that explain a finding. */
export function openExplanationTask(
  inspection: Exclude<Inspection, { task: 'changes' }>,
  runtime: TestRuntime,
  send: Send,
): Task {
  const engine = engineFor(runtime);
  const states = new States(runtime, engine);
  if (inspection.task === 'snapshot') return new Snapshot(states, send);
  if (inspection.task === 'undo') return new Undoing(inspection.states, states, engine, send);
  return new Trace(inspection, states, engine, send);
}
