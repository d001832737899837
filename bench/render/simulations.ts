import type { Results } from '../results.js';
import { percent, table, whole } from './format.js';

export function noiseTable({ noise, samples }: Results): string {
  const rows = noise.map(({ cell: { polluters, works, flaky }, summary }) => [
    ...[whole(polluters), polluters > 0 ? percent(works) : '', percent(flaky), percent(summary.innocent)],
    ...[percent(polluters > 0 ? summary.exact : summary.flaky), whole(summary.probes)],
  ]);
  const header = ['polluters', 'they work', 'victim fails by chance', 'innocent blamed', 'right', 'median probes'];
  return `Each row is ${whole(samples.noise)} diagnoses.\n\n${table(header, rows)}`;
}

export function huntTable({ hunts, samples }: Results): string {
  const rows = hunts.map(({ label, hunt, shuffles }) => [
    label,
    ...[hunt, shuffles].flatMap(({ mean, worst }) => [mean.toFixed(2), whole(worst)]),
  ]);
  const header = ['planted', '`hunt`, mean', 'worst', 'shuffles, mean', 'worst'];
  return `Each row is ${whole(samples.hunt)} suites.\n\n${table(header, rows)}`;
}
