// Which of the hooks around a test is to blame. A probe runs them all, so the others are ruled out by what is known.
import path from 'node:path';
import type { Culprit, CulpritHook, Leak } from '../../model/finding.js';
import type { OpenProject } from '../../project/open-project.js';
import type { GroupHook, TestInfo } from '../../protocol/job.cjs';
import { liesInBlock, linesOf } from './source-lines.js';

function withHooks(culprit: Culprit, hooks: CulpritHook[]): Culprit {
  return hooks.length > 0 ? { ...culprit, hooks, line: hooks.length === 1 ? hooks[0]?.line : undefined } : culprit;
}

/** Adds the hooks around the carrier, but for those around the victim too: they also run where it is alone. */
export function withCandidateHooks(culprit: Culprit, carrier: TestInfo, victim: TestInfo | undefined): Culprit {
  const all = carrier.groupHooks ?? [];
  const isShared = ({ kind, depth, line }: GroupHook): boolean =>
    victim?.file === carrier.file &&
    line !== undefined &&
    carrier.name.slice(0, depth).every((title, at) => title === victim.name[at]) &&
    Boolean(victim.groupHooks?.some((hook) => hook.kind === kind && hook.depth === depth && hook.line === line));
  const own = all.filter((hook) => !isShared(hook));
  const hooks = (own.length > 0 ? own : all)
    .map(({ kind, depth, line }) => ({ kind, group: carrier.name.slice(0, depth), line }))
    .sort((left, right) => (left.line ?? 0) - (right.line ?? 0));
  return withHooks(culprit, hooks);
}

/** Keeps, of several candidates, the hook that holds the line that wrote the proven leak. */
export function withWritingHook({ project, prefix }: OpenProject, culprit: Culprit, leaks: Leak[]): Culprit {
  const { hooks = [], file } = culprit;
  const writtenAt = leaks.find(({ proven }) => proven)?.writtenAt;
  if (hooks.length < 2 || writtenAt?.file !== file) return culprit;
  const source = linesOf(project.root, path.relative(prefix, file));
  const holders = hooks.filter(({ line }) => line && liesInBlock(source, line, writtenAt.line));
  return withHooks(culprit, holders);
}
