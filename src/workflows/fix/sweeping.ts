// A reset, or a call that restores all stubs, takes back more than the leak. That may be what keeps the tests away from
// real data, and what it clears may lie where nothing can be put back. Such remedies are tried only with no sign of either.

import { globSync } from 'tinyglobby';
import { DEPENDENCY_GLOBS } from '../../ecosystems/registry.js';
import type { Source } from '../../mending/syntax.js';
import { blocksIn } from '../../mending/tree.js';
import type { Proven } from '../explain/explain.js';
import { mayRedirect } from '../lab/set-up-source.js';
import type { Tools } from '../lab/tools.js';
import type { Workbench } from './workbench.js';

const SET_UP_FILES = ['**/*{setup,Setup,helper,conftest}*', '**/{support,setup}/*'];
const DEEPEST = 4;
const STUBS_THE_DISK =
  /(?:spyOn|stubs?|method|patch(?:\.object)?|allow)\(\s*['"]?(?:fs\w*|child_?[pP]rocess|os|shutil|subprocess|File\w*|Dir)\b/;

/** What runs for more than one test. */
function outsideTests(source: Source): string {
  const tests = blocksIn(source).filter(({ kind }) => kind === 'test');
  return tests.reduce((text, { node }) => text.replace(node.text, ''), source.text);
}

export function maySweep(
  { open, servers }: Pick<Tools, 'open' | 'servers'>,
  bench: Workbench,
  proven: Proven,
): boolean {
  const { experiment, diagnosis } = proven.subject;
  const { history, planner } = experiment.run;
  const files = new Set(diagnosis.culprits.map(({ file }) => file));
  const reachesService = history.run.services?.some(({ file }) => file === undefined || files.has(file));
  const uses = history.run.tests.flatMap(({ test, uses: own = [] }) => (files.has(test.file) ? own : []));
  const isBeyondSandbox =
    reachesService ||
    uses.some(({ server }) => servers.refusalOf(server)) ||
    proven.changes.some(({ kind, isProjectFile }) => kind === 'file' && !isProjectFile);
  if (isBeyondSandbox || planner.guards.length > 0) return false;
  const shared = globSync(SET_UP_FILES, { cwd: open.project.root, ignore: DEPENDENCY_GLOBS, deep: DEEPEST }).filter(
    (file) => !bench.testFiles.has(file) && /test|spec|jest|^setup\.[cm]?[jt]s$/i.test(file),
  );
  const texts = [...files, ...shared].flatMap((file) => bench.project.source(file) ?? []).map(outsideTests);
  return !texts.some((text) => mayRedirect(text) || STUBS_THE_DISK.test(text));
}
