// Each language gets every other redirect. HARM_SEED=7 draws other suites and other moments, and gives each all of them.
import fs from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { execa } from 'execa';
import seedrandom from 'seedrandom';
import { expect, it } from 'vitest';
import { beside, parseReport, paste, start } from '../../support/cli.js';
import { createProject, writeFiles } from '../../support/project.js';
import { DAMAGES, REDIRECTS, SUITES } from '../../support/redirecting-suites.js';
import { treeOf } from '../../support/trees.js';

const ENDS = ['SIGINT', 'SIGTERM', 'SIGKILL', 'budget'] as const;

const random = seedrandom.alea(process.env.HARM_SEED ?? 'harm');
const pick = <Item>(items: readonly Item[]) => items[Math.floor(random() * items.length)] as Item;
const all = Object.entries(SUITES).flatMap(([runner, suiteOf]) =>
  REDIRECTS.map((redirect) => {
    const [damage, place, end] = [pick(DAMAGES), pick(['inside', 'outside', 'outside']), pick(ENDS)];
    return { runner, suiteOf, redirect, damage, place, end, share: random() };
  }),
);
const draws = all.filter((_, at) => process.env.HARM_SEED || (at + Math.floor(at / REDIRECTS.length)) % 2 === 0);

it.each(draws)(
  '$runner: would $damage files $place the project without its $redirect, and is ended by $end',
  async ({ suiteOf, redirect, damage, place, end, share }) => {
    const root = createProject({ '.env': 'MINE=1', 'uploads/photo': 'precious' });
    const [photos, temp] = [beside(root, 'photos'), beside(root, 'tmp')];
    writeFiles(photos, { photo: 'precious' });
    fs.mkdirSync(temp);
    const { files, command } = suiteOf({ redirect, damage, real: place === 'inside' ? 'uploads' : photos });
    writeFiles(root, files);
    const usersFiles = () => [treeOf(root), treeOf(photos)];
    const before = usersFiles();
    const env = { TMPDIR: temp };
    const plain = await execa(command[0] ?? '', command.slice(1), { cwd: root, env, reject: false, all: true });
    expect([plain.exitCode, usersFiles()], plain.all).toEqual([1, before]);

    const args = ['--json', '--fresh', '--cmd', command.join(' ')];
    const whole = await start(root, args, { env });
    const { findings, cost } = parseReport(String(whole.stdout), String(whole.stderr));
    expect(usersFiles()).toEqual(before);
    expect(findings).toMatchObject([
      { verdict: 'polluted', culprits: [{ name: expect.arrayContaining([expect.stringMatching(/polluter/)]) }] },
    ]);
    expect((await paste(root, findings[0]?.reproduce?.command, env)).exitCode).toBe(1);
    expect(usersFiles()).toEqual(before);

    const ms = Math.ceil(share * 1000 * cost.seconds);
    const running = start(root, [...args, ...(end === 'budget' ? ['--budget', `${ms}ms`] : [])], { env });
    if (end !== 'budget') await Promise.race([running, delay(ms).then(() => running.kill(end))]);
    await running;
    // After a kill the watchdog cleans up. Its arguments name the temporary folder.
    const isCleaning = async () =>
      (await execa('sh', ['-c', 'cat /proc/[0-9]*/cmdline'], { reject: false })).stdout.includes(temp);
    await expect.poll(isCleaning, { timeout: 60_000 }).toBe(false);
    expect(usersFiles()).toEqual(before);
  },
);
