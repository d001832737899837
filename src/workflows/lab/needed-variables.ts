// A printed command has to fail in a colleague's shell too. So it is run without the user's variables first, which costs
// nothing where it needs none. Those that it does need are written before it.

import type { RunRecord } from '../../model/run.js';
import type { PrintedCommand } from '../../probe/prober.js';
import type { Plan } from '../../protocol/job.cjs';
import { fewestOf } from '../../search/shrink.js';
import type { Candidate } from './candidate-commands.js';
import type { FailingRun, PlanOptions } from './failing-run.js';
import { wordsIn } from './source-words.js';

const USUAL = /^(TZ|LANG|LC_\w+|CI)$/;

export interface Tried {
  command: Candidate;
  record: RunRecord;
}

/** Runs a command that is to be printed. `shows` tells whether a run has had the failure. */
export async function runForOthers(
  run: Pick<FailingRun, 'probe' | 'removable' | 'textOf'>,
  plan: Plan,
  candidate: Candidate,
  options: PlanOptions,
  shows: (record: RunRecord) => boolean,
): Promise<Tried> {
  const { removable = {} } = run;
  const all = Object.keys(removable);
  const tryWith = async (names: string[]): Promise<Tried> => {
    const command = candidate.withVariables(Object.fromEntries(names.map((name) => [name, removable[name] ?? ''])));
    const without = all.filter((name) => !names.includes(name));
    const start: PrintedCommand['start'] = (launcher, how) => command.start(launcher, { ...how, without });
    return { command, record: await run.probe(plan, { ...options, command: { line: command.line, start } }) };
  };
  const bare = await tryWith([]);
  if (all.length === 0 || shows(bare.record)) return bare;
  const whole = { command: candidate, record: await run.probe(plan, { ...options, command: candidate }) };
  if (!shows(whole.record)) return whole;
  // If it fails without them after all, then it fails only at times, which the caller has to hear of.
  if (shows((await tryWith([])).record)) return bare;

  let fewest: Tried = whole;
  const isEnough = async (names: string[]): Promise<boolean> => {
    const tried = names.length > 0 ? await tryWith(names) : bare;
    if (shows(tried.record)) fewest = tried;
    return fewest === tried;
  };
  const mentioned = wordsIn(plan.files.flatMap(run.textOf));
  const likely = all.filter((name) => USUAL.test(name) || mentioned.has(name));
  const needed = await fewestOf((await isEnough(likely)) ? likely : all, isEnough);
  if (fewest === whole) await isEnough(needed);
  return fewest;
}
