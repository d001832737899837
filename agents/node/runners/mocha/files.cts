import { shuffled } from '../../../../src/protocol/shuffle.cjs';
import type { Session } from '../../core/session.cjs';
import type { Mocha } from './internals.cjs';

/** The files of `--file`: set-up that every run loads first, and so never a suspect. */
export function setupFiles({ options }: Mocha, session: Session): string[] {
  return (options.file ?? []).map((file) => session.absolute(file));
}

/** The files to load, given those that Mocha collected. */
export function filesToLoad(mocha: Mocha, session: Session): string[] {
  const { mode, files, seed } = session.job;
  const setup = setupFiles(mocha, session);
  const wanted = files.map((file) => session.absolute(file));
  if (mode === 'plan') return [...new Set([...setup, ...wanted])];
  if (mode !== 'suite' || mocha.options.isWorker) return mocha.files;
  // Mocha adds the `spec` of its config to the files that it is given. Its patterns give way to the user's
  // files, but a file that it names outright may be set-up.
  const named = new Set([...setup, ...wanted, ...(mocha.options.spec ?? []).map((file) => session.absolute(file))]);
  const kept = wanted.length > 0 ? mocha.files.filter((file) => named.has(file)) : mocha.files;
  if (session.job.keepFileOrder) return session.inFileOrder(kept, String);
  return mocha.options.parallel && seed !== undefined ? shuffled(kept, seed, (file) => session.relative(file)) : kept;
}
