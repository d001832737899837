// State that outlives a process: files that the run left in the project, or in the system's temporary folder.
import { existsSync, readdirSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Outcome } from '../../search/lab.js';
import type { Diagnosis } from '../../search/verdict.js';
import { allOf, isSource } from '../../stores/project-files/listing.js';
import { fewestFiles } from './prerequisites.js';
import { type LabSettings, VictimLab } from './victim-lab.js';

type Surroundings = LabSettings['sandbox'];

/** What runners and compilers keep in the temporary folder. */
const TOOL_CACHE = /^(tsx-|jest(_|$)|v8-compile-cache|node-compile-cache|mtbisect-|bun-)/;

function aloneIn(sandbox: Surroundings, { study, victim, ending, settings }: VictimLab): Promise<Outcome> {
  return new VictimLab(study, victim, ending, { ...settings, sandbox }).probe([]);
}

/** Surroundings without what the tests wrote, in which the victim alone does not do as it now does. */
export async function cleanSurroundings(lab: VictimLab, now: Outcome | undefined): Promise<Surroundings> {
  const changes = await lab.study.disk.changes();
  const copy = allOf(changes).length > 0 ? lab.study.disk.copy(changes) : undefined;
  // What the run only rewrote, an earlier run may have left.
  const rewritten = changes.modified.filter((file) => !isSource(file));
  const variants = [
    ...(copy ? [{}] : []),
    ...(copy && rewritten.length > 0 ? [{ absent: rewritten }] : []),
    { emptyTemp: true },
  ];
  for (const variant of variants) {
    const outcome = await aloneIn({ copy, variant }, lab);
    if (outcome !== now && (outcome === 'passed' || outcome === 'failed')) return { copy, variant };
  }
  return undefined;
}

/** The fewest files that, put back into the copy, stand in for the culprits. */
export async function litterInProject(lab: VictimLab, { verdict }: Diagnosis): Promise<string[] | undefined> {
  const { copy, variant } = lab.settings.sandbox ?? {};
  if (!copy || variant?.emptyTemp) return undefined;
  return fewestFiles(allOf(await lab.study.disk.changes()), async (dirty) => {
    const absent = variant?.absent?.filter((file) => !dirty.includes(file));
    const outcome = await aloneIn({ copy, variant: { dirty, absent } }, lab);
    return (outcome === 'passed') === (verdict === 'brittle') && outcome !== 'unclear';
  });
}

/** What the culprits leave in an empty temporary folder, and also lies in the real one. */
export async function litterInTemp(lab: VictimLab, { culprits }: Diagnosis): Promise<string[] | undefined> {
  if (!lab.settings.sandbox?.variant.emptyTemp) return undefined;
  const { prober, seed } = lab.study;
  const read = (): string[] =>
    readdirSync(prober.tempFolder).filter((name) => !TOOL_CACHE.test(name) && existsSync(path.join(os.tmpdir(), name)));
  const reader = { key: 'temp', read, describe: () => 'a look at the temporary folder' };
  return prober.job({ mode: 'plan', ...lab.plan(culprits), seed }, lab.conditions(false), reader);
}
