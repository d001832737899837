// How mtbisect is started, and how its answer is read.
import type { Finding, Report } from '../src/report/report.js';
import { packageFile } from '../src/system/package-files.js';

export function mtbisect(seed: number | undefined, ...flags: string[]): string[] {
  const order = seed === undefined ? [] : ['--seed', `${seed}`];
  return [process.execPath, packageFile('bin/mtbisect.js'), '--fresh', '--json', ...order, ...flags];
}

/** An error takes the place of the report. */
export function reportIn(stdout: string): { findings: Finding[]; cost?: Report['cost'] } {
  return { findings: [], ...JSON.parse(stdout || '{}') };
}

/** The first command that the report gives to reproduce a failure, as a shell would run it. */
export function printedCommandIn(stdout: string): string[] | undefined {
  const command = reportIn(stdout).findings.find(({ reproduce }) => reproduce)?.reproduce?.command;
  return command ? ['sh', '-c', command] : undefined;
}
