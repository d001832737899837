// The order and grouping of findings, which all renderers share.
import { loadErrorOf } from '../model/failure-message.js';
import { noteText } from './notes.js';
import type { Culprit, Finding } from './report.js';

/** A finding that is shown in full, and the further victims of its cause. */
export type Section = [Finding, ...Finding[]];

const TALLY_KINDS = ['fails-alone', 'flaky', 'not-reproduced', 'waiting'] as const;
type TallyKind = (typeof TALLY_KINDS)[number];

/** Several findings of one kind that accuse nobody. They take one line. */
export interface Tally {
  kind: TallyKind;
  findings: Section;
  /** For files that do not load: the error that all of them have. */
  failure?: string;
  /** The notes that all of them have. */
  notes: string[];
}

interface Outline {
  /** The one with most victims first. */
  causes: Section[];
  tallies: Tally[];
  others: Section[];
}

const STOPPED = noteText({ code: 'stopped' });

function identity({ kind, project, file, name, nth }: Culprit): string {
  return JSON.stringify([kind, project, file, name, nth]);
}

/** Tests of several files may set off one fixture. */
function fixtureOf({ hooks = [] }: Culprit): string | undefined {
  return hooks.length === 1 && hooks[0]?.definition?.scope ? JSON.stringify(hooks[0].definition) : undefined;
}

/** One finding may have told which hook it is, where another still has several candidates. */
function isSameCulprit(left: Culprit, right: Culprit | undefined): boolean {
  if (right && fixtureOf(left) && fixtureOf(right)) return fixtureOf(left) === fixtureOf(right);
  if (!right || identity(left) !== identity(right)) return false;
  const { hooks } = right;
  if (!left.hooks || !hooks) return left.kind === 'hook' || left.line === right.line;
  return left.hooks.some(({ kind, line }) => hooks.some((hook) => hook.kind === kind && hook.line === line));
}

function areSameCulprits(left: Culprit[], right: Culprit[]): boolean {
  return left.length === right.length && left.every((culprit, at) => isSameCulprit(culprit, right[at]));
}

function causesOf(findings: Finding[]): Section[] {
  const causes: Section[] = [];
  for (const finding of findings) {
    const cause = causes.find(
      ([first]) => first.verdict === finding.verdict && areSameCulprits(first.culprits, finding.culprits),
    );
    if (!cause) causes.push([finding]);
    // The victim that had a search of its own leads, for its command is the short one.
    else if (cause[0].sharedWith && !finding.sharedWith) cause.unshift(finding);
    else cause.push(finding);
  }
  return causes.sort((left, right) => right.length - left.length);
}

function tallyKindOf({ verdict, smallest, notes }: Finding): TallyKind | undefined {
  if (verdict === 'inconclusive') return !smallest && notes.includes(STOPPED) ? 'waiting' : undefined;
  return TALLY_KINDS.find((kind) => kind === verdict);
}

/** The files of one load error are one problem, which no other broken test is part of. */
function problemOf({ verdict, victim, failure }: Finding): string | undefined {
  return verdict === 'fails-alone' && victim.kind === 'load' ? loadErrorOf(victim.file, failure) : undefined;
}

function talliesOf(kind: TallyKind, findings: Finding[]): Tally[] {
  return [...new Set(findings.map(problemOf))].flatMap((problem) => {
    const [first, ...rest] = findings.filter((finding) => problemOf(finding) === problem);
    if (!first || rest.length === 0) return [];
    const notes = first.notes.filter((note) => rest.every((finding) => finding.notes.includes(note)));
    return { kind, findings: [first, ...rest], notes, failure: problem === undefined ? undefined : first.failure };
  });
}

export function outline(findings: Finding[]): Outline {
  const unaccusing = findings.filter(({ culprits }) => culprits.length === 0);
  const tallies = TALLY_KINDS.flatMap((kind) =>
    talliesOf(
      kind,
      unaccusing.filter((finding) => tallyKindOf(finding) === kind),
    ),
  );
  const tallied = new Set(tallies.flatMap((tally) => tally.findings));
  return {
    causes: causesOf(findings.filter(({ culprits }) => culprits.length > 0)),
    tallies,
    others: unaccusing.filter((finding) => !tallied.has(finding)).map((finding) => [finding]),
  };
}

/** The further victims of a cause that have a proven leak which no earlier one has. */
export function withOwnLeaks([first, ...others]: Section): Finding[] {
  const keyOf = ({ leaks }: Finding): string => JSON.stringify(leaks.map(({ state, proven }) => [state, proven]));
  const seen = new Set([keyOf(first)]);
  return others.filter((finding) => finding.leaks[0]?.proven && !seen.has(keyOf(finding)) && seen.add(keyOf(finding)));
}

/** Each further set of polluters of a cause, once, under the first victim for which it was shown. */
export function furtherCulprits(cause: Section): { finding: Finding; sets: Culprit[][] }[] {
  const seen: Culprit[][] = [];
  const isNew = (set: Culprit[]): boolean => !seen.some((other) => areSameCulprits(other, set)) && seen.push(set) > 0;
  return cause
    .map((finding) => ({ finding, sets: (finding.otherCulprits ?? []).filter(isNew) }))
    .filter(({ sets }) => sets.length > 0);
}
