import { execa, type Options } from 'execa';
import { expect } from 'vitest';
import type { Report } from '../../index.js';
import { beside, reportOf } from './cli.js';

export const addedBy = ({ patch }: Report) =>
  (patch?.diff.match(/^\+(?!\+\+).*\S.*/gm) ?? []).map((line) => line.slice(1).trim());

/** Asks for a patch, applies it, and expects that nothing fails any more, with as many tests. */
export async function mend(root: string, args: string[] = [], options: Options = {}) {
  const file = beside(root, 'fix.patch');
  const found = await reportOf(root, [...args, '--fix', '-o', file], options);
  const { report } = found;
  expect(
    report.findings.map(({ fix }) => fix),
    found.stdout,
  ).toMatchObject(report.findings.map(() => ({ mended: true })));
  await execa('git', ['apply', file], { cwd: root });
  const { report: after } = await reportOf(root, [...args, '--no-explain'], options);
  expect([after.findings, after.suite?.tests], report.patch?.diff).toEqual([[], report.suite?.tests]);
  return { ...found, added: addedBy(report) };
}
