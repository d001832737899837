import type { Session } from '../../core/session.cjs';
import type { SequencerClass, Specification } from './internals.cjs';

/**
 * The project's sequencer, held to the job's files. The job of a warm process changes, so it is asked for each time.
 */
export function restrict(Base: SequencerClass, current: () => Session): SequencerClass {
  const fileOf = (spec: Specification): string => current().relative('moduleId' in spec ? spec.moduleId : spec[1]);
  const projectOf = (spec: Specification): string => ('project' in spec ? spec.project : spec[0]).config.name ?? '';
  const wanted = (specs: Specification[]): Specification[] => {
    const files = new Set(current().job.files);
    return files.size === 0 ? specs : specs.filter((spec) => files.has(fileOf(spec)));
  };
  const planned = (specs: Specification[]): Specification[] => {
    const { files, steps } = current().job;
    const byFile = new Map<string, Specification[]>();
    for (const spec of specs) byFile.set(fileOf(spec), [...(byFile.get(fileOf(spec)) ?? []), spec]);
    return files.flatMap((file) => {
      // A file that belongs to several projects runs in those that the plan uses.
      const own = steps.filter((step) => step.file === file);
      const projects = new Set((own.length > 0 ? own : steps).map(({ project }) => project ?? ''));
      const all = byFile.get(file) ?? [];
      const used = all.filter((spec) => projects.has(projectOf(spec)));
      return used.length > 0 ? used : all;
    });
  };

  return class extends Base {
    override shard(specs: Specification[]): Promise<Specification[]> {
      return super.shard(wanted(specs));
    }

    override async sort(specs: Specification[]): Promise<Specification[]> {
      return current().job.mode === 'plan' ? planned(specs) : super.sort(wanted(specs));
    }
  };
}
