// What the inspection of every agent must do. Each language supplies only its sources.
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import type { Run } from '../../src/model/run.js';
import type { JobRequest } from '../../src/probe/launcher.js';
import type { Inspection, Step, Stretch } from '../../src/protocol/job.cjs';
import { planOf } from '../support/jobs.js';

/** The kind and label of a state, the line that changes it, and what holds while it is clean. */
export type Leak = readonly [kind: string, label: string, change: string, holds: string];

/** A project with the real runner, in which the culprit runs just before the victim. */
export interface Pair {
  root: string;
  run(request: Partial<JobRequest>): Promise<Run>;
  culprit: Step;
  victim: Step;
}

export interface Leaks {
  /** In a label, FILE and LINE stand for the place of its change, and PORT for any port. */
  leaks: readonly Leak[];
  /** The file sets the variable LOADED to 1. The culprit makes a change on each line, and the victim checks them. */
  open(leaks: readonly Leak[]): Promise<Pair>;
  firstLine: number;
  /** Up to this distance, the look must find nothing else. */
  farthest: number;
  /** Labels that even the check of the first run must find. */
  inFirstRun: string[];
}

const statusesOf = ({ tests }: Run) => tests.map(({ status }) => status);

/** Surveys the stretch, and gives a way to run the other tasks on it. */
async function surveyed({ run, culprit, victim }: Pair, stretch: Stretch) {
  const inspect = (inspection: Inspection) => run({ ...planOf([culprit, victim]), inspect: inspection });
  const { survey } = (await inspect({ task: 'survey', stretch })).inspected;
  return { inspect, common: { stretch, victim, survey } };
}

export function itFindsEachLeak({ leaks, open, firstLine, farthest, inFirstRun }: Leaks): void {
  it('names, undoes and traces each kind of state, and sees nothing else', async () => {
    const pair = await open(leaks);
    const { file } = pair.culprit;
    const { inspect, common } = await surveyed(pair, { kind: 'test', test: pair.culprit });
    const labels = leaks.map(([, label], at) => label.replace('FILE', file).replace('LINE', `${firstLine + at}`));

    const look = await inspect({ task: 'look', undo: false, ...common });
    const found = look.inspected.changes
      .filter(({ distance }) => distance <= farthest)
      .map((one) => ({ ...one, label: one.label.replace(/port \d+/, 'port PORT') }));
    expect(statusesOf(look), look.output).toEqual(['passed', 'failed']);
    expect([look.problems, look.inspected.bounds, look.inspected.undone]).toEqual([[], [], []]);
    expect(found.map(({ kind, label }) => `${kind}: ${label}`).sort()).toEqual(
      leaks.map(([kind], at) => `${kind}: ${labels[at]}`).sort(),
    );

    const ids = found.map(({ id }) => id);
    const undone = await inspect({ task: 'undo', ids, ...common });
    expect([undone.problems, undone.inspected.undone.toSorted()]).toEqual([[], ids.toSorted()]);
    expect(statusesOf(undone), undone.output).toEqual(['passed', 'passed']);

    const { wrote } = (await inspect({ task: 'trace', ids, ...common })).inspected;
    const labelOf = (id: string) => found.find((one) => one.id === id)?.label;
    expect(wrote.map((site) => `${labelOf(site.id)} at ${site.file}:${site.line}`).sort()).toEqual(
      labels.map((label, at) => `${label} at ${file}:${firstLine + at}`).sort(),
    );

    const { tests, loads, problems } = await inspect({ task: 'changes' });
    const [first, second] = tests;
    expect(problems).toEqual([]);
    expect(loads[0]?.variables).toContainEqual({ name: 'LOADED', after: '1' });
    expect(first?.changed).toEqual(expect.arrayContaining(inFirstRun));
    expect(second?.changed).toBeUndefined();
  });
}

/**
 * The culprit sets a state from `real` to `own`, and set-up that serves the victim does so with another. The victim
 * passes if only the first is undone. Teardown after the last test writes the first into the file `seen`.
 */
export function itUndoesOnlyForTheVictim(open: () => Promise<Pair>, { untilVictim }: { untilVictim: boolean }): void {
  it("leaves the victim's own set-up alone, and gives later teardown the state that it expects", async () => {
    const pair = await open();
    const until = untilVictim ? pair.victim : undefined;
    const { inspect, common } = await surveyed(pair, { kind: 'test', test: pair.culprit, until });
    const look = await inspect({ task: 'look', undo: true, ...common });

    expect(statusesOf(look), look.output).toEqual(['passed', 'passed']);
    expect(fs.readFileSync(path.join(pair.root, 'seen'), 'utf8')).toBe('own');
  });
}

/**
 * The hooks of the culprit's group set the variables BEFORE and AFTER, and those of the victim's group set OWN. The
 * victim passes if only OWN is set.
 */
export function itLooksAtHooks(open: () => Promise<Pair>): void {
  it("takes in the hooks before and after a group, and none of the victim's", async () => {
    const { run, culprit, victim } = await open();
    const look = await run({
      ...planOf([{ ...culprit, hooksOnly: true }, victim]),
      inspect: { task: 'look', undo: true, stretch: { kind: 'hook', test: culprit }, victim },
    });
    const variables = look.inspected.changes.filter(({ kind }) => kind === 'env');

    expect(variables.map(({ label }) => /BEFORE|AFTER|OWN|$/.exec(label)?.[0]).sort()).toEqual(['AFTER', 'BEFORE']);
    expect(statusesOf(look), look.output).toEqual(['passed']);
  });
}
