import { ChildProcess } from 'node:child_process';
import { keepingNodeOptions } from '../../../src/protocol/recording-setup.cjs';

/** What Node hands to the system for each process that is not started synchronously. */
interface Spawning {
  spawn(options: { args?: string[]; envPairs?: string[] }): unknown;
}

/** Keeps `ours` in NODE_OPTIONS where a package script or cross-env sets that, for as long as this process has it. */
export function stayInChildren(ours: string): void {
  const prototype = ChildProcess.prototype as unknown as Spawning;
  const { spawn } = prototype;
  const lacksOurs = (pair: string): boolean => pair.startsWith('NODE_OPTIONS=') && !pair.includes(ours);
  prototype.spawn = function (this: Spawning, options) {
    if (process.env.NODE_OPTIONS?.includes(ours)) {
      options.args &&= keepingNodeOptions(options.args, ours);
      options.envPairs &&= options.envPairs.map((pair) => (lacksOurs(pair) ? `${pair} ${ours}` : pair));
    }
    return spawn.call(this, options);
  };
}
