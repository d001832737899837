// Which of the hooks around a test is to blame. A probe runs them all, so the others are ruled out by what is known.
import path from 'node:path';
import type { Culprit, CulpritHook, Leak } from '../../model/finding.js';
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
export function withCandidateHooks(open: OpenProject, culprit: Culprit, carrier: TestInfo, victim?: TestInfo): Culprit {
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
