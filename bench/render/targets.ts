import { cellName, FAULTS, opaque, type PaceName, RACED, RUBY, RUNNERS, VISIBLE } from '../cells.js';
import type { Results } from '../results.js';
import type { RunnerName } from '../suites/dialects.js';
import type { Fault } from '../suites/placement.js';
import { faultTitle, NOT_MEASURED, RUNNER_TITLES, table, times, whole } from './format.js';
import { type Standing, standingOf } from './standing.js';

const REPEATING: RunnerName[] = ['mocha', ...RUBY];

interface Target {
  what: string;
  most: number;
  shown(value: number): string;
  runners: RunnerName[];
  /** NaN where it has not been measured. */
  measured(runner: RunnerName): number;
}

function targetsOf(results: Results): Target[] {
  const { recording, probeTime, explaining } = results;
  const ours =
    (measure: keyof Standing, fault: Fault, pace: PaceName = '20ms', size = 1000) =>
    (runner: RunnerName): number =>
      standingOf(results, cellName(runner, size, pace, fault), 'mtbisect')?.[measure] ?? Number.NaN;
  const tests = (fault: Fault, most: number, runners: RunnerName[]): Target => ({
    ...{ what: `Tests executed, ${faultTitle(fault)}`, most, shown: times, runners },
    measured: ours('suites', fault),
  });
  const againstPeers = (what: string, fault: Fault, pace: PaceName, most: number): Target => {
    const peers = [
      standingOf(results, cellName('rspec', 1000, pace, fault), 'rspec --bisect'),
      standingOf(results, cellName('minitest', 1000, pace, fault), 'minitest-bisect'),
    ].flatMap((peer) => peer?.seconds ?? []);
    const fastest = peers.length > 0 ? Math.min(...peers) : Number.NaN;
    return {
      ...{ what: `${what}, ${faultTitle(fault)}`, most, shown: times, runners: RUBY },
      measured: (runner) => ours('seconds', fault, pace)(runner) / fastest,
    };
  };
  const growth = (culprits: number): Target => {
    const launches = (size: number, runner: RunnerName): number =>
      ours('launches', opaque(culprits), 'instant', size)(runner);
    return {
      what: `More probes at 10,000 tests than at 1,000, ${faultTitle(opaque(culprits))}`,
      ...{ most: 4 * culprits, shown: whole, runners: culprits === 1 ? ['mocha', 'minitest'] : ['minitest'] },
      measured: (runner) => launches(10_000, runner) - launches(1000, runner),
    };
  };
  const ratio = (part = Number.NaN, base = Number.NaN): number => part / base;
  return [
    tests(VISIBLE, 1.3, RACED),
    { what: 'Probes, 1 visible', most: 14, shown: whole, runners: RACED, measured: ours('launches', VISIBLE) },
    ...[1.8, 3, 5.5].map((most, at) => tests(opaque(at + 1), most, REPEATING)),
    ...[2.2, 5, 7.5].map((most, at) => tests(opaque(at + 1), most, ['vitest'])),
    ...[0.6, 0.75, 0.6, 0.5].map((most, at) =>
      againstPeers('Time against the faster Ruby peer', at === 0 ? VISIBLE : opaque(at), '20ms', most),
    ),
    ...FAULTS.map((fault) => againstPeers('The same with instant tests and a 2 s boot', fault, 'boot', 1)),
    {
      ...{ what: 'Time against detect-test-pollution, 1 visible', most: 0.6, shown: times, runners: ['pytest'] },
      measured: (runner) =>
        ratio(
          ours('seconds', VISIBLE)(runner),
          standingOf(results, cellName(runner, 1000, '20ms', VISIBLE), 'detect-test-pollution')?.seconds,
        ),
    },
    {
      ...{ what: 'First run against the plain runner', most: 1.15, shown: times, runners: RUNNERS },
      measured: (runner) => ratio(recording?.[runner]?.recordedSeconds, recording?.[runner]?.plainSeconds),
    },
    {
      ...{ what: 'Own time for a probe, against an empty run', most: 0.1, shown: times, runners: ['mocha'] },
      measured: () => ratio(probeTime && probeTime.driverMs + probeTime.agentMs, probeTime?.plainMs),
    },
    ...[1, 2, 3].map(growth),
    {
      ...{ what: 'Megabytes of the driver at 10,000 tests', most: 200, shown: whole, runners: ['mocha', 'minitest'] },
      measured: (runner) => {
        const peaks = FAULTS.map((fault) => ours('megabytes', fault, 'instant', 10_000)(runner)).filter(Boolean);
        return peaks.length > 0 ? Math.max(...peaks) : Number.NaN;
      },
    },
    {
      ...{ what: 'Probes to explain a finding', most: 8, shown: whole, runners: RUNNERS },
      measured: (runner) => (explaining?.[runner]?.proven ? explaining[runner].probes : Number.NaN),
    },
  ];
}

export function targetsTable(results: Results): string {
  const rows = targetsOf(results).map(({ what, most, shown, runners, measured }) => {
    const values = runners.map(measured);
    const cellOf = (value: number | undefined): string => {
      if (value === undefined) return '';
      if (Number.isNaN(value)) return NOT_MEASURED;
      return value > most ? `**${shown(value)}**` : shown(value);
    };
    const verdict = values.some((value) => value > most) ? '**missed**' : values.some(Number.isNaN) ? '' : 'met';
    return [what, shown(most), ...RACED.map((runner) => cellOf(values[runners.indexOf(runner)])), verdict];
  });
  return table(['', 'at most', ...RACED.map((runner) => RUNNER_TITLES[runner]), ''], rows);
}
