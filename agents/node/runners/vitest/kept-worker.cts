// Preloaded into a kept worker. The agent lives outside its VM contexts, and clears up after each of them.
import fs from 'node:fs';
import v8 from 'node:v8';
import { readJob } from '../../core/session.cjs';
import { patchContext } from './context-patches.cjs';
import type { FileTask } from './internals.cjs';
import { type Condition, KEPT_AGENT, type KeptJob } from './kept-protocol.cjs';
import { Leftovers } from './leftovers.cjs';
import { workerStateOf } from './realm.cjs';
import { SharedState } from './shared-state.cjs';
import { instrument } from './worker.cjs';

const { writeFileSync } = fs;
/** Node never frees a context whose ES modules import each other. */
const MOST_CONTEXTS = 40;
const MOST_HEAP_BYTES = 2 ** 29;

let contexts = 0;
let shared: SharedState | undefined;

function isWorn(): boolean {
  const { used_heap_size: used, heap_size_limit: limit } = v8.getHeapStatistics();
  return contexts >= MOST_CONTEXTS || used > Math.min(MOST_HEAP_BYTES, limit / 3);
}

const instrumentKept: typeof instrument = (Base, tools) => {
  const { conditionFile, variables, patched } = readJob() as KeptJob;
  const tell = (condition: Condition): void => writeFileSync(conditionFile, condition);
  const { ctx, config } = workerStateOf(tools.global) ?? {};
  let filesLeft = ctx?.files.length ?? 1;
  const isAlone = filesLeft === 1;
  let isUnfit = false;
  // The project's own pool will show whether it is the file's fault.
  const withholdsLoadError = (): boolean => {
    isUnfit = isAlone;
    return isUnfit;
  };
  const cleanUp = patchContext(tools.global, patched !== undefined);
  const Runner = instrument(Base, { ...tools, withholdsLoadError });
  // By now the agent has made its own changes to Node's modules.
  shared ??= new SharedState();
  const restore = shared.note();
  const leftovers = new Leftovers();
  for (const [name, value] of Object.entries(variables)) if (!(name in (config?.env ?? {}))) process.env[name] = value;
  contexts += 1;

  return class extends Runner {
    override onBeforeCollect(files: string[]): unknown {
      tell('spent');
      return super.onBeforeCollect?.(files);
    }

    override async onAfterRunFiles(files: FileTask[]): Promise<void> {
      await super.onAfterRunFiles?.(files);
      filesLeft -= 1;
      if (filesLeft > 0) return;
      await cleanUp();
      const isTidy = [restore(), leftovers.clear()].every(Boolean);
      tell(isUnfit ? 'unfit' : isTidy && !isWorn() ? 'fit' : 'spent');
    }
  };
};

Object.defineProperty(process, Symbol.for(KEPT_AGENT), { value: { instrument: instrumentKept } });
