import { type CiRun, seedFrom, tooManyTests } from '../../model/ci-run.js';
import { UsageError } from '../../model/usage-error.js';
import { LoggedRun } from '../../runners/log-dialect.js';
import { runners } from '../../runners/registry.js';
import { forEachLine } from './lines.js';

const runsIn = ({ starts, ends }: LoggedRun): number => Math.max(starts, ends);

/** Reads the log in every runner's way at once, and takes the one whose banner or summary it holds. */
export async function readLog(text: AsyncIterable<string>, runner?: string): Promise<CiRun[]> {
  const readers = runners.flatMap(({ name, log }) => {
    const found = new LoggedRun();
    return log && (runner ?? name) === name ? { name, found, take: log(found) } : [];
  });
  await forEachLine(text, (line) => {
    for (const { take } of readers) take(line);
  });

  const present = readers.filter(({ found }) => runsIn(found) > 0);
  if (present.length > 1 || present.some(({ found }) => runsIn(found) > 1)) {
    const runs = present.map(({ name, found }) => `${runsIn(found)} of ${name}`).join(', ');
    const choose = present.length > 1 ? ', or choose with --runner' : '';
    throw new UsageError(`It holds several test runs (${runs}).`, `Cut it down to the one run that failed${choose}.`);
  }
  // A run that crashed has no summary, so there the user's word is taken for the runner.
  const [chosen] = present.length > 0 || runner === undefined ? present : readers;
  if (!chosen) {
    throw new UsageError(
      'It shows no run of a known test runner.',
      'Give the whole log of the test step, a JUnit file, or a recording. If the run crashed before its summary, add --runner.',
    );
  }
  const { seedText, files, fileCount = files.size, failed, order, passes, overflowed } = chosen.found;
  const seed = seedFrom(seedText);
  if (overflowed && seed === undefined) throw tooManyTests();
  // Some reporters show only what failed, which is neither the list of files nor an order.
  const listed = files.size >= fileCount && !overflowed ? [...files] : [];
  const wholeFiles = listed.map((file) => ({ file, texts: [] }));
  return [
    {
      runner: chosen.name,
      seed,
      seedText,
      files: listed,
      failed,
      order: passes > 0 && !overflowed ? order : wholeFiles,
    },
  ];
}
