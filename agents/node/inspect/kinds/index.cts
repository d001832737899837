import type { Engine } from '../engines/engine.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { builtins } from './builtins.cjs';
import { clock } from './clock.cjs';
import { dom } from './dom.cjs';
import { environment } from './environment.cjs';
import { exported } from './exports.cjs';
import { files } from './files.cjs';
import { globals } from './globals.cjs';
import type { Facet, Kind } from './kind.cjs';
import { emitterListeners, listeners } from './listeners.cjs';
import { mockBehaviour, mockCalls } from './mocks.cjs';
import { moduleCache } from './modules.cjs';
import { privateFields } from './private-fields.cjs';
import { storage } from './storage.cjs';
import { timers } from './timers.cjs';
import { variables } from './variables.cjs';
import { workingDirectory } from './working-directory.cjs';

/**
 * An object that several kinds reach belongs to the first. Timers come before the clock, which would take their
 * wrappers on Bun for fakes.
 */
export const KINDS: ((runtime: TestRuntime, engine: Engine) => Kind)[] = [
  environment,
  timers,
  clock,
  workingDirectory,
  listeners,
  dom,
  storage,
  moduleCache,
  builtins,
  exported,
  globals,
  variables,
  files,
];

export function facetsOf(runtime: TestRuntime, engine: Engine): Facet[] {
  return [mockBehaviour(runtime, engine), mockCalls, emitterListeners, privateFields(engine)];
}
