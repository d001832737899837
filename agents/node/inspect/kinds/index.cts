import type { TestRuntime } from '../test-runtime.cjs';
import { clock, pendingFakeTimers } from './clock.cjs';
import { dom } from './dom.cjs';
import { environment, timeZone } from './environment.cjs';
import type { Kind } from './kind.cjs';
import { listeners } from './listeners.cjs';
import { moduleMocks } from './module-mocks.cjs';
import { moduleCache } from './modules.cjs';
import { processSettings } from './process-settings.cjs';
import { servers } from './servers.cjs';
import { snapshotCounters } from './snapshot-counters.cjs';
import { storage } from './storage.cjs';
import { timers } from './timers.cjs';
import { work } from './work.cjs';
import { workingDirectory } from './working-directory.cjs';

/** The kinds that belong to no object. Timers come before the clock, which would take their wrappers on Bun for fakes. */
export const KINDS: ((runtime: TestRuntime) => Kind)[] = [
  environment,
  timeZone,
  timers,
  clock,
  pendingFakeTimers,
  servers,
  work,
  workingDirectory,
  processSettings,
  dom,
  storage,
  listeners,
  moduleMocks,
  moduleCache,
  snapshotCounters,
];
