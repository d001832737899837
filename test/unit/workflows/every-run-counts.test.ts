import seedrandom from 'seedrandom';
import { describe, expect, it } from 'vitest';
import { diagnose } from '../../../src/workflows/diagnose.js';
import {
  breaksOn,
  idle,
  needs,
  type SimulatedTest,
  sets,
  simulatedProject,
  titlesOf,
} from '../../support/simulated-project.js';

type Suite = Record<string, SimulatedTest>;

async function diagnosed(suite: Suite, circumstances?: Parameters<typeof simulatedProject>[1]) {
  const { tools, runs, events, firstRun } = simulatedProject(suite, circumstances);
  const { run, failures } = await firstRun();
  const findings = (await diagnose(tools, run, failures)).diagnosed.map(({ finding }) => finding);
  const stories = findings.map(({ victim, verdict, culprits }) =>
    [...titlesOf([victim]), verdict, ...titlesOf(culprits)].join(' '),
  );
  return { findings, stories, runs, events, commands: runs.filter(({ options }) => options.command).length };
}

const victims = (count: number, test: SimulatedTest): Suite =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`b/victim ${at}`, test]));
const POLLUTER = { 'a/polluter': sets({ tax: '1' }) };
const EXPLAINING = { settings: { explain: true } };

describe('victims of one cause', () => {
  it.each([2, 17])('cost no more than one, and share its command, if they are %i', async (count) => {
    const one = await diagnosed({ ...POLLUTER, ...victims(1, breaksOn('tax')) }, EXPLAINING);
    const many = await diagnosed({ ...POLLUTER, ...victims(count, breaksOn('tax')) }, EXPLAINING);
    expect([one.runs.length, many.runs.length, many.commands]).toEqual([12, 12, 1]);
    const evidence = { withCulprits: { runs: 4, failed: 4 }, alone: { runs: 4, failed: 0 } };
    const finding = { verdict: 'polluted', evidence, sharedWith: count - 1, leaks: [{ path: 'tax', proven: true }] };
    expect(many.findings).toMatchObject(Array(count).fill(finding));
  });

  it('share one command across files too', async () => {
    const { stories, commands } = await diagnosed({ ...POLLUTER, 'b/one': breaksOn('tax'), 'c/two': breaksOn('tax') });
    expect([stories, commands]).toEqual([['one polluted polluter', 'two polluted polluter'], 1]);
  });

  it('include an unhandled error that comes and goes with one of them', async () => {
    const rejects: SimulatedTest = (state) => 'tax' in state && Object.assign(state, { unhandled: 'lost' }) && 'taxed';
    const plain = await diagnosed({ ...POLLUTER, 'b/victim': breaksOn('tax') });
    const { findings, runs } = await diagnosed({ ...POLLUTER, 'b/victim': rejects });
    expect(findings.map(({ victim, verdict }) => `${victim.kind} ${verdict}`)).toEqual([
      'undefined polluted',
      'unhandled polluted',
    ]);
    expect(runs).toHaveLength(plain.runs.length);
  });

  it('leave the first a short command if they are very many', async () => {
    const { findings, commands } = await diagnosed({ ...POLLUTER, ...victims(30, breaksOn('tax')) });
    expect([commands, findings[0]?.sharedWith, findings[1]?.sharedWith]).toEqual([2, undefined, 29]);
  });

  it('do not take along a test that only the failure of the first one breaks', async () => {
    const spills: SimulatedTest = (state) => 'tax' in state && Object.assign(state, { spilt: '1' }) && 'tax is set';
    const { stories } = await diagnosed({ ...POLLUTER, 'b/first': spills, 'b/second': breaksOn('spilt') });
    expect(stories).toEqual(['first polluted polluter', 'second polluted polluter first']);
  });

  it('still share their probes where one of them would pollute the first', async () => {
    const taxes: SimulatedTest = (state) => ('tax' in state ? 'tax is set' : void Object.assign(state, { tax: '2' }));
    const { stories, runs, commands } = await diagnosed({ ...POLLUTER, 'b/first': breaksOn('tax'), 'b/second': taxes });
    expect([stories, commands]).toEqual([['first polluted polluter', 'second polluted polluter'], 1]);
    expect(runs.filter(({ options }) => options.clean)).toHaveLength(1);
  });

  it('get commands of their own where the cause has a bystander', async () => {
    const shaped: SimulatedTest = (state) => 'tax' in state && ('user' in state ? 'taxed user' : 'no such thing');
    const suite = { 'b/polluter': sets({ tax: '1' }), 'b/logs in': sets({ user: '1' }), ...victims(2, shaped) };
    const { findings, runs } = await diagnosed(suite);
    expect(findings.map(({ bystanders, sharedWith }) => [bystanders?.length, sharedWith])).toEqual(
      Array(2).fill([1, undefined]),
    );
    const lastSteps = runs.flatMap(({ job, options }) => (options.command ? [titlesOf(job.steps).slice(2)] : []));
    expect(lastSteps.slice(-2)).toEqual([['victim 0'], ['victim 1']]);
  });

  it('do not make the first look sound where it needs the file of another', async () => {
    const needsFile: SimulatedTest = (state, { files }) =>
      files.includes('c') ? 'tax' in state && 'taxed' : 'no helper';
    const suite = { ...POLLUTER, 'b/first': needsFile, 'c/sets': sets({ user: '1' }), 'c/other': breaksOn('user') };
    const { stories } = await diagnosed(suite);
    expect(stories).toEqual(['first polluted polluter', 'other polluted sets']);
  });

  it('get an innocent culprit less than once in 100 if they are flaky', async () => {
    const random = seedrandom.alea('riders');
    const flaky: SimulatedTest = (_, { launch }) => (launch === 1 || random() < 0.5) && 'now and then';
    // The search in noise comes after the accusation that is tested here, and takes long.
    const stopsAt = (_: unknown, events: { code?: string }[]) => events.some(({ code }) => code === 'measuring');
    let blamed = 0;
    for (let suite = 0; suite < 1000; suite += 1) {
      const { findings } = await diagnosed({ 'a/innocent': idle, ...victims(3, flaky) }, { ...EXPLAINING, stopsAt });
      blamed += findings.filter(({ culprits }) => culprits.length > 0).length;
    }
    expect(blamed / 3000).toBeLessThan(0.01);
  });
});

it('keeps its probes when the values of a message turn out to vary', async () => {
  const idlers = Object.fromEntries(Array.from({ length: 30 }, (_, at) => [`a/idle ${at}`, idle]));
  const probesWith = async (victim: SimulatedTest) => {
    const { runs, stories } = await diagnosed({ ...idlers, ...POLLUTER, 'b/victim': victim });
    expect(stories).toEqual(['victim polluted polluter']);
    return runs.length;
  };
  const varying = await probesWith((state, { launch }) => 'tax' in state && `found ${launch}`);
  expect(varying).toBeLessThanOrEqual(1 + (await probesWith(breaksOn('tax'))));
});

describe('the order of the work', () => {
  const TWO_CAUSES = {
    'a/broken': needs('nothing'),
    ...POLLUTER,
    'a/logs in': sets({ user: '1' }),
    'b/taxed': breaksOn('tax'),
    'b/guest': breaksOn('user'),
  };

  it('has victims before broken tests', async () => {
    const { events } = await diagnosed(TWO_CAUSES);
    const order = events.flatMap((event) => ('code' in event && event.code === 'diagnosing' ? event.name : []));
    expect(order).toEqual(['taxed', 'guest', 'broken']);
  });

  it('has every verdict before the first look', async () => {
    const { stories } = await diagnosed(TWO_CAUSES, {
      ...EXPLAINING,
      stopsAt: ({ inspect }) => inspect?.task === 'look',
    });
    expect(stories).toEqual(['broken fails-alone', 'taxed polluted polluter', 'guest polluted logs in']);
  });

  it.each([
    ['undo', false],
    ['trace', true],
  ])('gives the leak as far as it is known when it is stopped before the %s', async (task, proven) => {
    const suite = { 'a/polluter': sets({ noise: '1', tax: '1' }), 'b/victim': (state) => 'tax' in state && 'wrong' };
    const { findings } = await diagnosed(suite, { ...EXPLAINING, stopsAt: ({ inspect }) => inspect?.task === task });
    expect(findings[0]?.leaks).toContainEqual(expect.objectContaining({ path: 'tax', proven }));
    expect(findings[0]?.notes).toMatchObject([{ code: 'looking-stopped', why: 'budget' }]);
  });
});
