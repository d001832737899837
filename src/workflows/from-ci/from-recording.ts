import type { Recording } from '../../ci-input/recording.js';
import { UsageError } from '../../model/usage-error.js';
import type { JobRequest } from '../../probe/launcher.js';
import type { OpenProject } from '../../project/open-project.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { TRIES_OF_A_CI_ORDER } from '../../search/policy.js';
import type { Recipe } from '../reproduce/reproduce.js';
import { goneNote, locator } from './local-names.js';

/** Each lane that had a failure is run as it was; failing that, after all the lanes that ended before it. */
export function fromRecording({ lanes }: Recording, open: OpenProject, seed: number | undefined): Recipe[] {
  const fileOf = locator(open);
  const here = lanes.map((lane) => ({
    failed: lane.failed,
    files: filesOf(lane).flatMap((file) => fileOf(file) ?? []),
    tests: lane.tests.flatMap(({ file, name, nth, project, index, line, failed }) => {
      const local = fileOf(file);
      return local
        ? {
            step: { file: local, name, nth, project, index: index ?? undefined, line: line ?? undefined } as TestInfo,
            failed,
          }
        : [];
    }),
  }));
  const requestOf = (chosen: typeof here): JobRequest => ({
    mode: 'plan',
    files: [...new Set(chosen.flatMap(({ files }) => files))],
    steps: chosen.flatMap(({ tests }) => tests.map(({ step }) => step)),
    seed,
  });
  const failing = here.filter(({ failed, files }) => failed && files.length > 0);
  if (failing.length === 0) {
    const cause = lanes.some(({ failed }) => failed)
      ? 'The files that failed in the recording are not in this checkout.'
      : 'Nothing failed in the recording.';
    throw new UsageError(cause, 'Give the recording of a run that failed, from the folder in which it was made.');
  }
  return failing.map((lane) => {
    let gone: TestInfo[] = [];
    const upToLane = here.slice(0, here.indexOf(lane) + 1);
    return {
      request: requestOf([lane]),
      tries: TRIES_OF_A_CI_ORDER,
      victims(run) {
        const present = new Set([...run.declared, ...run.tests.map(({ test }) => test)].map(testKey));
        gone = lane.tests.map(({ step }) => step).filter((step) => !present.has(testKey(step)));
        const victims = lane.tests.filter(({ step, failed }) => failed && !gone.includes(step)).map(({ step }) => step);
        return victims.length > 0 ? victims : undefined;
      },
      instead: (_run, reproduced) => (reproduced || upToLane.length === 1 ? [] : [requestOf(upToLane)]),
      notes: () =>
        goneNote(
          'test',
          gone.map(({ name }) => name.join(' › ')),
        ),
    };
  });
}

export function filesOf({ files, tests }: Recording['lanes'][number]): string[] {
  return [...new Set([...files, ...tests.map(({ file }) => file)])];
}
