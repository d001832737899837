import { median } from '../averages.js';
import { CELLS, RUNNERS } from '../cells.js';
import type { Results } from '../results.js';
import { faultTitle, NOT_MEASURED, percent, RUNNER_TITLES, table, times, whole } from './format.js';
import { standingOf } from './standing.js';

/** Every tool in the cells whose names match. */
export function racesTable(results: Results, names: RegExp): string {
  const rows = CELLS.filter(({ name }) => names.test(name)).flatMap((cell) =>
    (['mtbisect', ...(cell.peer ? [cell.peer] : [])] as const).flatMap((tool) => {
      const standing = standingOf(results, cell.name, tool);
      if (!standing) return [];
      const { launches, suites, seconds, runs, megabytes, right, placements } = standing;
      const task = [whole(cell.size), faultTitle(cell), RUNNER_TITLES[cell.runner]];
      const work = [whole(launches), times(suites), seconds.toFixed(1), times(runs), whole(megabytes)];
      return [
        [
          ...(tool === 'mtbisect' ? task : task.map(() => '')),
          tool,
          ...work,
          `${right} of ${placements}`,
          results.races?.[cell.name]?.commit ?? '',
        ],
      ];
    }),
  );
  const measures = ['launches', 'tests executed', 'seconds', 'time', 'MB', 'right', 'commit'];
  return table(['tests', 'culprits', 'runner', 'tool', ...measures], rows);
}

export function searchTable({ search = [] }: Results): string {
  return table(
    ['victim can repeat', 'tests', 'culprits', 'launches', 'tests executed', 'exact'],
    search.map(({ sensor, size, polluters, summary }) => [
      ...[sensor ? 'yes' : 'no', whole(size), whole(polluters)],
      ...[whole(summary.probes), times(summary.suites), percent(summary.exact)],
    ]),
  );
}

export function overheadsTable({ recording, probeTime }: Results): string {
  const rows = RUNNERS.flatMap((runner) => {
    const { recordedSeconds, plainSeconds } = recording?.[runner] ?? {};
    if (!recordedSeconds || !plainSeconds) return [];
    const [own, plain] = [recordedSeconds.toFixed(1), plainSeconds.toFixed(1)];
    return [[`The first run, ${RUNNER_TITLES[runner]}`, `${own} s`, `${plain} s for the plain runner`]];
  });
  if (probeTime) {
    const { driverMs, agentMs, plainMs, pairs } = probeTime;
    rows.push([
      `Own time for a probe (${pairs} pairs)`,
      `${whole(driverMs)} ms in the driver, ${whole(agentMs)} ms in the agent`,
      `${whole(plainMs)} ms for an empty Mocha run`,
    ]);
  }
  return table(['', 'measured', 'against'], rows);
}

export function noiseTable({ noise = [] }: Results): string {
  return table(
    ['polluters', 'they work', 'victim flaky', 'innocent blamed', 'right answer', 'probes', 'at worst'],
    noise.map(({ cell: { polluters, works, flaky }, summary }) => [
      ...[whole(polluters), polluters > 0 ? percent(works) : '', percent(flaky), percent(summary.innocent)],
      ...[percent(polluters > 0 ? summary.exact : summary.flaky), whole(summary.probes), whole(summary.mostProbes)],
    ]),
  );
}

export function huntTable({ hunt = [] }: Results): string {
  return table(
    ['planted', '`hunt`, mean', 'worst', 'random shuffles, mean', 'worst'],
    hunt.map(({ label, ...ways }) => [
      label,
      ...[ways.hunt, ways.shuffles].flatMap(({ mean, worst }) => [mean.toFixed(2), whole(worst)]),
    ]),
  );
}

export function conditions({ machine, races = {} }: Results): string {
  const all = Object.values(races);
  if (all.length === 0) return `(${NOT_MEASURED})`;
  const atOnce = Math.max(...all.map((race) => race.atOnce));
  const loads = all.flatMap(({ attempts }) => attempts.map(({ load }) => load));
  const load = `${median(loads).toFixed(1)} in the median and ${Math.max(...loads).toFixed(1)} at most`;
  return `${machine}. Up to ${atOnce} placements of a part ran at once. The load average was ${load}.`;
}
