import { Recorder, type RunnerName, versionAround } from './recorder.cjs';
import { withdraw } from './withdraw.cjs';

/** For a preload that has found its runner, of which `file` is a part. Returns whether the agent is to step in. */
export function claim(preload: string, runner: RunnerName, file: string, args?: string[]): boolean {
  withdraw(preload);
  const recorder = Recorder.current;
  recorder?.withdraw();
  return unlessRecordingFails(() => recorder?.begin(runner, versionAround(file), args) ?? true, false);
}

/** An error of ours ends a probe, but a run that is recorded goes on without the agent. */
export function unlessRecordingFails<Value>(work: () => Value, instead: Value): Value {
  try {
    return work();
  } catch (error) {
    if (!Recorder.current) throw error;
    Recorder.current.giveUp(error);
    return instead;
  }
}
