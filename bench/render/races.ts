// The tables of real runs. Each figure is the median of the rounds, and each ratio is taken within a round.
import { median } from '../averages.js';
import type { Attempt, Race, Round } from '../parts/race.js';
import { dialects } from '../suites/dialects.js';
import type { Shape } from '../suites/project.js';
import { table, times, whole } from './format.js';

type Entrant = Exclude<keyof Round, 'plain'>;
type Measure = (attempt: Attempt, round: Round) => number | undefined;

const time: Measure = ({ seconds }, { plain }) => seconds / plain.seconds;
const probes: Measure = (attempt) => attempt.probes;
const firstRun: Measure = ({ firstRunSeconds }, { plain }) =>
  firstRunSeconds && plain.firstRunSeconds && firstRunSeconds / plain.firstRunSeconds;

function figure({ rounds }: Race, entrant: Entrant, measure: Measure): number | undefined {
  const values = rounds.flatMap((round) => (round[entrant] && measure(round[entrant], round)) ?? []);
  return values.length > 0 ? median(values) : undefined;
}

/** Zero is no figure: it is the memory of a process on a system that does not tell it. */
const cell = (value: number | undefined, format: (value: number) => string): string => (value ? format(value) : '');

function answers({ rounds }: Race, entrant: Entrant, part: 'answer' | 'leaks' = 'answer'): string {
  const all = rounds.map((round) => round[entrant]?.[part]);
  return new Set(all).size === 1 ? (all[0] ?? '') : all.join(', ');
}

/** A wrong answer wins no race, however soon it comes. */
function isFaster(race: Race, entrant: Entrant): boolean {
  const [own, other] = [figure(race, entrant, time), figure(race, entrant === 'peer' ? 'mtbisect' : 'peer', time)];
  return own !== undefined && other !== undefined && own < other && !/wrong|none/.test(answers(race, entrant));
}

function entrantCells(race: Race, entrant: Entrant): string[] {
  const ratio = figure(race, entrant, time);
  if (ratio === undefined) return ['not measured', '', '', '', `needs ${race.missing}`];
  return [
    isFaster(race, entrant) ? `**${times(ratio)}**` : times(ratio),
    cell(figure(race, entrant, probes), whole),
    cell(
      figure(race, entrant, ({ suites }) => suites),
      times,
    ),
    cell(
      figure(race, entrant, ({ megabytes }) => megabytes),
      whole,
    ),
    answers(race, entrant),
  ];
}

function describeShape({ size, testMs, bootMs }: Shape): string {
  const tests = testMs > 0 ? `${whole(size)} tests of ${testMs} ms` : `${whole(size)} instant tests`;
  return bootMs > 0 ? `${tests}, ${bootMs / 1000} s boot` : tests;
}

function plainTime({ rounds }: Race): string {
  return rounds.length > 0 ? `${median(rounds.map(({ plain }) => plain.seconds)).toFixed(1)} s` : '';
}

/** A shape that all the suites share is said once, above the table. */
export function racesTable(races: Race[]): string {
  const shapes = races.map(({ suite }) => suite && describeShape(suite));
  const shared = new Set(shapes).size === 1 ? shapes[0] : undefined;
  const rows = races.flatMap((race, at) => {
    const title = shared || !shapes[at] ? race.title : `${race.title}, ${shapes[at]}`;
    const command = figure(race, 'command', time);
    return [
      [title, plainTime(race), 'mtbisect', ...entrantCells(race, 'mtbisect')],
      ...(race.peer ? [['', '', race.peer, ...entrantCells(race, 'peer')]] : []),
      ...(command ? [['', '', 'the printed command', times(command)]] : []),
    ];
  });
  const header = ['suite', 'plain run', 'tool', 'time', 'probes', 'tests', 'MB', 'answer'];
  return `${shared ? `Each suite has ${shared}.\n\n` : ''}${table(header, rows)}`;
}

export function applicationsTable(races: Race[]): string {
  const rows = races.map((race) => [
    race.title,
    plainTime(race),
    cell(figure(race, 'mtbisect', time), times) || 'not measured',
    cell(figure(race, 'mtbisect', probes), whole),
    race.missing ? `needs ${race.missing}` : answers(race, 'mtbisect'),
    answers(race, 'mtbisect', 'leaks'),
  ]);
  return table(['suite', 'plain run', 'time', 'probes', 'failures', 'leaks'], rows);
}

export function costsTable(races: Race[]): string {
  const addedProbes: Measure = (explained, { mtbisect }) => (explained.probes ?? 0) - (mtbisect.probes ?? 0);
  const rows = races.map((race) => [
    race.suite ? dialects[race.suite.runner].title : race.title,
    cell(figure(race, 'mtbisect', firstRun), times),
    cell(figure(race, 'mtbisect', time), times),
    cell(figure(race, 'explained', time), times),
    whole(figure(race, 'explained', addedProbes) ?? 0),
    answers(race, 'explained'),
  ]);
  return table(['runner', 'first run done', 'culprit named', 'leak explained', 'added probes', 'leak'], rows);
}
