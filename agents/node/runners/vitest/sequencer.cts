import { type CacheView, cachedOrders } from '../../core/cached-orders.cjs';
import type { Session } from '../../core/session.cjs';
import {
  isolatesFiles,
  partsOf,
  projectOf,
  type SequencerClass,
  type Specification,
  type Vitest,
} from './internals.cjs';
import { savedResult, seeing } from './results-cache.cjs';

/** Those of the session's plan, in its order. */
export function planned(specs: Specification[], session: Session): Specification[] {
  const { files, steps } = session.job;
  const byFile = new Map<string, Specification[]>();
  for (const spec of specs) {
    const file = session.relative(partsOf(spec).file);
    byFile.set(file, [...(byFile.get(file) ?? []), spec]);
  }
  return files.flatMap((file) => {
    // A file that belongs to several projects runs in those that the plan uses.
    const own = steps.filter((step) => step.file === file);
    const projects = new Set((own.length > 0 ? own : steps).map(({ project }) => project ?? ''));
    const all = byFile.get(file) ?? [];
    const used = all.filter((spec) => projects.has(partsOf(spec).project));
    return used.length > 0 ? used : all;
  });
}

/**
 * The project's sequencer, held to the job's files. The job of a warm process changes, so it is asked for each time.
 */
export function restrict(vitest: Vitest, current: () => Session): SequencerClass {
  const Base = vitest.config.sequence.sequencer;
  const fileOf = (spec: Specification): string => current().relative(partsOf(spec).file);
  const wanted = (specs: Specification[]): Specification[] => {
    const files = new Set(current().job.files);
    return files.size === 0 ? specs : specs.filter((spec) => files.has(fileOf(spec)));
  };

  return class extends Base {
    override shard(specs: Specification[]): Promise<Specification[]> {
      return super.shard(wanted(specs));
    }

    override async sort(specs: Specification[]): Promise<Specification[]> {
      const session = current();
      if (session.job.mode === 'plan') return planned(specs, session);
      const inBrowser = wanted(specs).filter((spec) => projectOf(spec).config.browser?.enabled);
      if (inBrowser.length > 0) session.send({ type: 'in-browser', files: [...new Set(inBrowser.map(fileOf))] });
      // A sequencer may sort in place.
      const sort = (view: CacheView): Promise<Specification[]> =>
        seeing(vitest, view, () => super.sort([...wanted(specs)]));
      if (specs.some((spec) => savedResult(vitest, spec))) {
        const failed = specs.filter((spec) => savedResult(vitest, spec)?.failed).map(fileOf);
        session.send({
          type: 'cache',
          cache: await cachedOrders(failed, async (view) => (await sort(view)).map(fileOf)),
        });
      }
      // Our own runs have the order of a fresh checkout.
      const all = session.inFileOrder(await sort('nothing'), fileOf);
      return all.filter((spec) => !session.passesOver(fileOf(spec)) || !isolatesFiles(projectOf(spec).config));
    }
  };
}
