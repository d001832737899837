import { describe, expect, it } from 'vitest';
import { CHECK, group, mochaProject, mtbisect, POLLUTE, paste, reportOf, TAX_FILES } from '../../support/cli.js';
import { writeFiles } from '../../support/project.js';

const QUICK = ['--no-explain'];
const many = (count: number, title: string, body: string) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`${title} ${at}`, body]));
const sleep = (ms: number | string) => `await new Promise((done) => setTimeout(done, ${ms}));`;

describe('many victims', () => {
  it('of one polluter share their probes, and each has the leak proven', async () => {
    const root = mochaProject({
      'test/a.js': group('a', { first: '', polluter: POLLUTE }),
      'test/b.js': group('b', many(30, 'victim', CHECK)),
    });
    const { report, stderr } = await reportOf(root, []);
    expect(report.findings.map(({ culprits, leaks }) => [culprits[0]?.name, leaks[0]?.proven])).toEqual(
      Array(30).fill([['a', 'polluter'], true]),
    );
    expect(stderr).toMatch(/30 of 30 victims failed.*Found: b › victim 0 fails after a › polluter/s);
    expect(report.cost.probes).toBeLessThan(20);
    expect((await paste(root, report.findings[9]?.reproduce?.command)).all).toContain('29 failing');
  });

  it('still share their probes when the file of another one no longer loads', async () => {
    const root = mochaProject({
      'test/a.js': group('a', { polluter: POLLUTE, ...many(3, 'victim', CHECK) }),
      'test/b.js': group('b', { once: CHECK }, "require('fs').mkdirSync(process.env.OUTSIDE + '/made');"),
    });
    const { report } = await reportOf(root, QUICK);
    expect(report.findings.slice(0, 3).map(({ sharedWith }) => sharedWith !== undefined)).toEqual([false, true, true]);
  });

  it('with equal messages keep their own culprits', async () => {
    const check = (name: string) => `if (process.env.${name}) throw new Error('no');`;
    const root = mochaProject({
      'test/a.js': group('a', { left: "process.env.L = '1';", right: "process.env.R = '1';" }),
      'test/b.js': group('b', { one: check('L'), two: check('R'), three: check('L') }),
    });
    expect((await reportOf(root, QUICK)).stories).toEqual([
      'one: polluted left',
      'two: polluted right',
      'three: polluted left',
    ]);
  });

  it('leave out one that only the first of them breaks, from another file', async () => {
    const spills = "process.env.SPILT = '1';";
    const root = mochaProject({
      'test/a.js': group('a', { polluter: POLLUTE, one: CHECK, two: `if (process.env.TAX) { ${spills} ${CHECK} }` }),
      'test/b.js': group('b', { three: "if (process.env.SPILT) throw new Error('tax is set');" }),
    });
    expect((await reportOf(root, QUICK)).stories.slice(1)).toEqual([
      'two: polluted polluter',
      'three: polluted polluter, two',
    ]);
  });

  it('that are broken share their probes, apart from a brittle one', async () => {
    const root = mochaProject({
      'test/a.js': group('a', {
        ...many(10, 'broken', "throw new Error('no');"),
        needy: "if (!globalThis.set) throw new Error('no');",
        setter: 'globalThis.set = 1;',
      }),
    });
    const { stories, report } = await reportOf(root, QUICK);
    expect(stories).toEqual([
      ...Object.keys(many(10, 'broken', '')).map((title) => `${title}: fails-alone`),
      'needy: brittle setter',
    ]);
    expect(report.cost.probes).toBeLessThan(50);
  });
});

it('lists with --all every polluter that is enough by itself', async () => {
  const root = mochaProject({
    'test/a.js': group('a', { x: POLLUTE, idle: '', y: POLLUTE, z: POLLUTE, victim: CHECK }),
  });
  const { finding } = await reportOf(root, [...QUICK, '--all']);
  const sets = [finding.culprits, ...(finding.otherCulprits ?? [])];
  expect(sets.map((set) => set.map(({ name }) => name.at(-1)).join()).sort()).toEqual(['x', 'y', 'z']);
  expect(finding.notes).toContainEqual(expect.stringContaining('no longer failed'));
});

describe('a test is not accused', () => {
  const titles = (list: { name: string[] }[] = []) => list.map(({ name }) => name.at(-1));

  it('for changing a count', async () => {
    const add = 'globalThis.n = (globalThis.n ?? 0) + 1;';
    const root = mochaProject({
      'test/a.js': group('a', { x: add, y: add, victim: "if (globalThis.n) throw new Error('has ' + n);" }),
    });
    expect((await reportOf(root, QUICK)).finding.culprits).toHaveLength(1);
  });

  it('for changing the wording', async () => {
    const victim = "if (process.env.TAX) throw new Error(globalThis.terse ? 'no' : 'tax is set');";
    const root = mochaProject({
      'test/a.js': group('a', { polluter: POLLUTE, wording: 'globalThis.terse = 1;', victim }),
    });
    const { finding } = await reportOf(root, QUICK);
    expect([titles(finding.culprits), titles(finding.bystanders)]).toEqual([['polluter'], ['wording']]);
  });

  it('for letting time pass until a timer changes state', async () => {
    const polluter = `setTimeout(() => { ${POLLUTE} }, 300);`;
    const root = mochaProject({ 'test/a.js': group('a', { polluter, sleeper: sleep(400), victim: CHECK }) });
    const { finding } = await reportOf(root, QUICK);
    expect([titles(finding.culprits), titles(finding.bystanders)]).toEqual([['polluter'], ['sleeper']]);
    expect((await paste(root, finding.reproduce?.command)).all).toContain('tax is set');
  });

  it('for being under way when an uncaught error lands, in a different test each time', async () => {
    const root = mochaProject({
      'test/a.js': group('a', { idle: '', polluter: "setTimeout(() => { throw new Error('late'); }, 150);" }),
      'test/b.js': group('b', many(60, 'job', sleep('2 + Math.random() * 16'))),
    });
    const { report, finding } = await reportOf(root, QUICK);
    expect([report.findings.length, finding.verdict, titles(finding.culprits)]).toEqual([1, 'polluted', ['polluter']]);
  });
});

describe('verify', () => {
  const statuses = async (root: string, ...args: string[]) => {
    const { exitCode, report } = await reportOf(root, ['verify', '../r.json', ...args]);
    return [exitCode, ...(report.checks ?? []).map(({ status }) => status)];
  };

  it('tells a failure that is still there, one that the next polluter brings, a skipped test and a fix', async () => {
    const root = mochaProject(TAX_FILES);
    await mtbisect(root, [...QUICK, '-o', '../r.json']);
    expect(await statuses(root)).toEqual([1, 'still-fails']);
    writeFiles(root, { 'test/a.test.js': group('a', { polluter: '', last: POLLUTE }) });
    expect(await statuses(root)).toEqual([1, 'fails-in-order']);
    writeFiles(root, { 'test/a.test.js': group('a', { polluter: '' }) });
    expect(await mtbisect(root, ['verify', '../r.json'])).toMatchObject({
      exitCode: 0,
      stdout: expect.stringContaining('✔ 1 of 1 finding'),
    });
    writeFiles(root, { 'test/b.test.js': "describe('b', () => it.skip('victim', () => {}));" });
    expect(await statuses(root)).toEqual([1, 'did-not-run']);
  });

  it("reruns a hunt's own order, with its flags", async () => {
    const root = mochaProject({
      'setup.js': 'globalThis.setUp = 1;',
      'test/a.js': `setUp;\n${group('a', { victim: CHECK, polluter: POLLUTE, other: '' })}`,
    });
    await mtbisect(root, ['hunt', ...QUICK, '-o', '../r.json', '--', '-r', './setup.js']);
    writeFiles(root, { 'test/a.js': `setUp;\n${group('a', { victim: CHECK, polluter: '', other: POLLUTE })}` });
    expect(await statuses(root)).toEqual([1, 'fails-in-order']);
  });

  it('opens a report without orders, and runs no program that a report names', async () => {
    const root = mochaProject(TAX_FILES);
    const { failingOrders = [], ...older } = (await reportOf(root, QUICK)).report;
    writeFiles(root, { '../r.json': JSON.stringify(older) });
    expect(await statuses(root)).toEqual([1, 'still-fails']);
    writeFiles(root, {
      '../r.json': JSON.stringify({ ...older, failingOrders: [{ ...failingOrders[0], cmd: 'touch mocha' }] }),
    });
    expect(await mtbisect(root, ['verify', '../r.json'])).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('--cmd'),
    });
    expect(await statuses(root, '--cmd', 'npm test')).toEqual([1, 'still-fails']);
  });
});
