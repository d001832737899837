// Finds out whether a store decides the victim's outcome, and what in it does.

import type { Restoration } from '../../model/restoration.js';
import type { Outcome } from '../../search/lab.js';
import { fewest } from '../../search/shrink.js';
import type { Diagnosis } from '../../search/verdict.js';
import type { Store } from '../../stores/store.js';
import { type Experiment, planOf, probeVictim } from '../lab/experiment.js';
import type { Tools } from '../lab/tools.js';

/** The entries of a store that the culprits changed. */
export interface StoredState {
  store: 'projectFiles' | 'homeFolder' | 'tempFolder';
  /** For files of the project or the home folder these were shown to decide the outcome; for the temporary folder they are only likely to. */
  entries: string[];
}

async function aloneAfter(experiment: Experiment, restore: Restoration): Promise<Outcome> {
  return (await probeVictim(experiment, [], { warm: false, restore })).outcome;
}

/** The restorations that might undo what the tests did. Each store adds to those before. */
export async function* restorationsOf(stores: Store[]): AsyncIterable<Restoration> {
  const earlier: Restoration = {};
  for (const store of stores) {
    const restorations = (await store.restorations?.()) ?? [];
    for (const exceptions of restorations) yield { ...earlier, [store.name]: exceptions };
    if (restorations.length > 0) earlier[store.name] = {};
  }
}

/** A restoration after which the victim alone has another outcome than it has now. */
export async function findRestoration(
  stores: Store[],
  experiment: Experiment,
  now: Outcome | undefined,
): Promise<Restoration | undefined> {
  for await (const restore of restorationsOf(stores)) {
    const outcome = await aloneAfter(experiment, restore);
    if (outcome !== now && (outcome === 'passed' || outcome === 'failed')) return restore;
  }
  return undefined;
}

/** For a diagnosis that needed a store restored, or a runner in which no agent can look for the leak. */
export async function storedStateOf(
  { stores, settings }: Pick<Tools, 'stores' | 'settings'>,
  experiment: Experiment,
  { verdict, culprits }: Diagnosis,
): Promise<StoredState | undefined> {
  const { run, method } = experiment;
  const { restore = run.traits.exitStatusOnly && settings.explain ? {} : undefined } = method;
  if (!restore) return undefined;
  const store = restore.tempFolder ? 'tempFolder' : restore.homeFolder ? 'homeFolder' : 'projectFiles';
  if (store !== 'homeFolder') await run.probe(planOf(experiment, culprits), { restore: method.restore, mustRun: true });
  const left = (await stores.find(({ name }) => name === store)?.changes?.()) ?? [];
  if (store === 'tempFolder') return { store, entries: left };
  // The fewest files that, left as the run left them, have the effect of the culprits.
  const files = await fewest(left, async (dirty) => {
    const absent = restore[store]?.absent?.filter((file) => !dirty.includes(file));
    const outcome = await aloneAfter(experiment, { ...restore, [store]: { dirty, absent } });
    return (outcome === 'passed') === (verdict === 'brittle') && outcome !== 'unclear';
  });
  return files || method.restore ? { store, entries: files ?? [] } : undefined;
}
