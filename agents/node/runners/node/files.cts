import { literalGlob } from '../../../../src/protocol/literal-glob.cjs';
import { shuffled } from '../../../../src/protocol/shuffle.cjs';
import type { Session } from '../../core/session.cjs';
import { holdBack, runInTurn, type Test, whenRootExists } from './internals.cjs';

const FIRST_WITH_GLOBS = 21;

/** Chooses and orders the files in the main process of `node --test`, where each is a test that starts a child. */
export function steerFiles(session: Session, seed: number | undefined): void {
  const { mode, files, keepFileOrder } = session.job;
  if (mode === 'observe') return;
  // Node reads its list of files after the preloads, and sorts it.
  const takesGlobs = Number.parseInt(process.versions.node, 10) >= FIRST_WITH_GLOBS;
  if (files.length > 0) process.argv = [...process.argv.slice(0, 1), ...(takesGlobs ? files.map(literalGlob) : files)];

  const fileOf = ({ name }: Test): string => session.relative(name);
  const hold = holdBack((tests) => {
    if (mode === 'suite' && !keepFileOrder) return seed === undefined ? tests : shuffled(tests, seed, fileOf);
    for (const { root } of tests) runInTurn(root);
    return tests.toSorted((left, right) => files.indexOf(fileOf(left)) - files.indexOf(fileOf(right)));
  });
  whenRootExists((root, { createSubtest }) => {
    root.createSubtest = (...args) => {
      const file = createSubtest.apply(root, args);
      // Before Node 24, --test-timeout limits a file as a whole.
      if (session.liftsTimeLimit()) file.timeout = null;
      hold(file);
      return file;
    };
  });
}
