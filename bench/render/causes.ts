import { median } from '../averages.js';
import type { Round } from '../parts/causes.js';
import { REAL_SUITES } from '../real-suites.js';
import type { Results } from '../results.js';
import { NOT_MEASURED, table, times, whole } from './format.js';

const TITLES: Record<string, string> = {
  ...Object.fromEntries(
    Object.entries(REAL_SUITES).map(([name, { repository, commit, seed }]) => [
      name,
      `${repository} at ${commit}, \`--seed ${seed}\``,
    ]),
  ),
  '17-victims/visible': '220 instant tests, a 0.6 s boot, a visible polluter',
  '17-victims/opaque': 'The same with an opaque one',
  'slow-boot/visible': '1,000 instant tests, a 2 s boot, a visible polluter',
  'slow-boot/opaque': 'The same with an opaque one',
  '1-victim': '1,000 instant tests, a visible polluter',
  '300-victims': 'The same with 300 victims',
};

/** NaN where it has not been measured. */
function middle({ causes }: Results, name: string, measure: keyof Round): number {
  return median(causes?.[name]?.rounds.flatMap((round) => round[measure] ?? []) ?? []);
}

export function causesTable(results: Results): string {
  const rows = Object.entries(TITLES).flatMap(([name, title]) => {
    const result = results.causes?.[name];
    if (!result) return [];
    const cell = (measure: keyof Round, shown: (value: number) => string = whole): string => {
      const value = middle(results, name, measure);
      return Number.isNaN(value) ? '' : shown(value);
    };
    const seconds = (['mtbisect', 'peer', 'plain'] as const).map((tool) =>
      cell(tool, (value) => `${value.toFixed(1)} s`),
    );
    const work = [`${cell('traced')} of ${cell('failed')}`, cell('probes'), cell('boots')];
    return [[title, ...work, ...seconds, whole(result.rounds.length), result.commit]];
  });
  const tools = ['mtbisect', '`rspec --bisect`', 'a plain run'];
  return table(['suite', 'failures traced', 'probes', 'boots', ...tools, 'rounds', 'commit'], rows);
}

export function causeTargetsTable(results: Results): string {
  const against = (name: string, other: 'peer' | 'plain'): number =>
    middle(results, name, 'mtbisect') / middle(results, name, other);
  const moreProbes = middle(results, '300-victims', 'probes') - middle(results, '1-victim', 'probes');
  const targets: [what: string, most: number, measured: number, shown: (value: number) => string][] = [
    ['inline_svg, against `rspec --bisect`', 1, against('inline_svg', 'peer'), times],
    ['i18next, against a plain run', 8, against('i18next', 'plain'), times],
    ['17 victims of a visible polluter, against `rspec --bisect`', 1, against('17-victims/visible', 'peer'), times],
    ['17 victims of an opaque one', 1, against('17-victims/opaque', 'peer'), times],
    ['A 2 s boot and a visible polluter, against `rspec --bisect`', 1.3, against('slow-boot/visible', 'peer'), times],
    ['A 2 s boot and an opaque one', 1.3, against('slow-boot/opaque', 'peer'), times],
    ['More probes for 300 victims than for one', 8, moreProbes, whole],
  ];
  const rows = targets.map(([what, most, measured, shown]) =>
    Number.isNaN(measured)
      ? [what, shown(most), NOT_MEASURED, '']
      : [what, shown(most), shown(measured), measured > most ? '**missed**' : 'met'],
  );
  return table(['', 'at most', 'measured', ''], rows);
}
