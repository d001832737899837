// From what CI left to the runs that should bring its failure back.

import type { Source } from '../../ci-input/read-source.js';
import type { Recording } from '../../ci-input/recording.js';
import type { CiRun } from '../../model/ci-run.js';
import type { SourceSummary } from '../../model/note.js';
import type { OpenProject } from '../../project/open-project.js';
import type { Recipe } from '../reproduce/reproduce.js';
import { distinct, fromCiRun, type Seeding } from './from-ci-run.js';
import { filesOf, fromRecording } from './from-recording.js';

type Contents = Pick<CiRun, 'runner' | 'seed' | 'files'> & { failed: number; order: number };

function ofRecording({ runner, seed, lanes }: Recording): Contents {
  const tests = lanes.flatMap((lane) => lane.tests);
  const files = [...new Set(lanes.flatMap(filesOf))];
  return {
    runner: runner.name,
    seed: seed ?? undefined,
    files,
    failed: tests.filter((test) => test.failed).length,
    order: tests.length,
  };
}

function ofCiRun(run: CiRun): Contents {
  const order = run.order.filter(({ texts, doubtful }) => texts.length > 0 && !doubtful).length;
  return { ...run, failed: distinct(run.failed).length, order };
}

/** The runner, seed and files that a source names. */
export function summarise(source: Source): { summary: SourceSummary; files: string[] } {
  const { runner, seed, files, failed, order } =
    source.kind === 'recording' ? ofRecording(source.recording) : ofCiRun(source.run);
  return { files, summary: { kind: source.kind, runner, seed, files: files.length, failed, ordered: order } };
}

export function recipesFrom(source: Source, open: OpenProject, seeding: Seeding): Recipe[] {
  return source.kind === 'recording'
    ? fromRecording(source.recording, open, seeding.seed)
    : [fromCiRun(source.run, open, seeding)];
}
