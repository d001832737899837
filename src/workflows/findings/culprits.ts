// Names the tests, hooks and files of a finding. A probe runs all hooks around a test, so which of them is to blame is
// told by what else is known.
import path from 'node:path';
import type { Failure } from '../../model/failure.js';
import type { Culprit, CulpritHook, TestPlace, Victim } from '../../model/finding.js';
import type { Leak } from '../../model/leak.js';
import type { Suspect } from '../../model/suspect.js';
import { type OpenProject, shownPath } from '../../project/open-project.js';
import type { GroupHook, HookDefinition, TestInfo } from '../../protocol/job.cjs';
import { liesInBlock, linesOf } from '../lab/source-lines.js';

function withHooks(culprit: Culprit, hooks: CulpritHook[]): Culprit {
  return hooks.length > 0 ? { ...culprit, hooks, line: hooks.length === 1 ? hooks[0]?.line : undefined } : culprit;
}

/** Whether one and the same run of this hook serves both tests. */
function isShared(hook: GroupHook, carrier: TestInfo, victim: TestInfo): boolean {
  const { depth, line, definition } = hook;
  const inSameGroup =
    victim.file === carrier.file && carrier.name.slice(0, depth).every((title, at) => title === victim.name[at]);
  const isKnown = line !== undefined || definition !== undefined;
  const isSame = (other: GroupHook): boolean => JSON.stringify(other) === JSON.stringify(hook);
  return Boolean((definition?.once || inSameGroup) && isKnown && victim.groupHooks?.some(isSame));
}

function shownDefinition(open: OpenProject, { name, scope, source }: HookDefinition): CulpritHook['definition'] {
  return { name, scope, source: source && { ...source, file: shownPath(open, source.file) } };
}

/** Adds the hooks around the carrier, but for those around the victim too: they also run where it is alone. */
function withCandidateHooks(open: OpenProject, culprit: Culprit, carrier: TestInfo, victim?: TestInfo): Culprit {
  const all = carrier.groupHooks ?? [];
  const own = all.filter((hook) => !victim || !isShared(hook, carrier, victim));
  const hooks = (own.length > 0 ? own : all)
    .map(({ kind, depth, line, definition }) => ({
      kind,
      group: carrier.name.slice(0, depth),
      line,
      definition: definition && shownDefinition(open, definition),
    }))
    .sort((left, right) => (left.line ?? 0) - (right.line ?? 0));
  return withHooks(culprit, hooks);
}

/** Keeps, of several candidates, the hook that holds the line that wrote the proven leak. */
export function withWritingHook({ project, prefix }: OpenProject, culprit: Culprit, leaks: Leak[]): Culprit {
  const { hooks = [], file } = culprit;
  const written = leaks.find(({ proven }) => proven)?.writtenAt;
  if (hooks.length < 2 || !written) return culprit;
  const lines = written.file === file ? linesOf(project.root, path.relative(prefix, file)) : [];
  const holders = hooks.filter(({ line, definition: { source } = {} }) =>
    source
      ? source.file === written.file && source.line <= written.line && written.line <= source.lastLine
      : line && liesInBlock(lines, line, written.line),
  );
  return withHooks(culprit, holders);
}

export function placeOf(open: OpenProject, { file, name, nth, line, project }: TestInfo): TestPlace {
  return { file: shownPath(open, file), name, nth, line, project };
}

export function victimOf(open: OpenProject, failure: Failure): Victim {
  return failure.kind === 'test' ? placeOf(open, failure.test) : { kind: failure.kind, ...placeOf(open, failure) };
}

export function culpritOf(open: OpenProject, suspect: Suspect, victim?: TestInfo): Culprit {
  const { kind, file } = suspect;
  if (kind === 'load') return { kind, ...placeOf(open, { file, name: [] }) };
  if (kind === 'test') return { kind, ...placeOf(open, suspect.test) };
  // The test only carries the hook, and is not to be named.
  const group = placeOf(open, { file, name: suspect.test.name.slice(0, -1) });
  return withCandidateHooks(open, { kind, ...group }, suspect.test, victim);
}
