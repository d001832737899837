import { type CiRun, seedFrom, tooManyTests } from '../../model/ci-run.js';
import { UsageError } from '../../model/usage-error.js';
import { type LoggedRun, newAllowance } from '../../runners/log-dialect.js';
import { runners } from '../../runners/registry.js';
import { forEachLine } from './lines.js';
import { Output } from './output.js';

const MOST_RUNS = 1000;
/** Any line can look as if it had a prefix, so outputs that show no run are dropped when there are this many. */
const MOST_OUTPUTS = 2 * MOST_RUNS;

function tooManyRuns(): UsageError {
  return new UsageError(
    `It holds more than ${MOST_RUNS} test runs, which is the limit.`,
    'Cut it down to those that failed.',
  );
}

/** A runner's marks, `✓`, `✕` and `●`, as code pages 437, 850 and 1252 show their UTF-8, or as they are lost. */
const GARBLED_MARK = /^\s*(?:Γ[£ù]|Ô[£ù]|â[œ—]|\?{1,3} |\uFFFD)/;

function asCiRun(found: LoggedRun, isGarbled: boolean): CiRun {
  const { runner, seedText, seedMayDiffer, files, fileCount = files.size, failed, order, passes, overflowed } = found;
  const seed = seedFrom(seedText);
  if (overflowed && seed === undefined) throw tooManyTests();
  // Some reporters show only what failed, and a tail only the end: neither is the list of files, or an order.
  const isWhole = files.size >= fileCount && !overflowed;
  const listed = isWhole && (found.ended || passes > 0 || failed.length < files.size) ? [...files] : [];
  const showsOrder = isWhole && passes > 0 && passes >= found.passCount;
  return {
    runner,
    seed,
    seedText,
    seedMayDiffer,
    files: listed,
    failed,
    order: showsOrder ? order : listed.map((file) => ({ file, texts: [] })),
    places: [...new Set(found.places)],
    green: found.isGreen,
    brokeOff: found.failureCount === 0 ? found.brokeOff : undefined,
    unread: failed.length === 0 && found.failureCount > 0 ? { count: found.failureCount, isGarbled } : undefined,
  };
}

/** Every run that the log shows, red or green. With `runner`, only its runs. */
export async function readLog(text: AsyncIterable<string>, runner?: string): Promise<CiRun[]> {
  const readings = runners.flatMap(({ name, log }) =>
    log && (runner ?? name) === name ? { runner: name, dialect: log, allowance: newAllowance() } : [],
  );
  const found: LoggedRun[] = [];
  const collect = (run: LoggedRun): void => {
    if (found.push(run) > MOST_RUNS) throw tooManyRuns();
  };
  const plain = new Output(readings, [], collect);
  const outputs = new Map<string, Output>();
  const outputOf = (labels: string[]): Output => {
    const key = labels.join('\n');
    const known = key === '' ? plain : outputs.get(key);
    if (known) return known;
    if (outputs.size >= MOST_OUTPUTS) {
      for (const [name, output] of outputs) if (!output.isBusy && outputs.delete(name)) output.close();
      if (outputs.size > MOST_RUNS) throw tooManyRuns();
    }
    const output = new Output(readings, labels, collect);
    outputs.set(key, output);
    return output;
  };
  let isGarbled = false;
  await forEachLine(text, (line) => {
    isGarbled ||= GARBLED_MARK.test(line.text);
    outputOf(line.labels).take(line.text);
  });
  const all = [plain, ...outputs.values()];
  if (runner !== undefined && found.length === 0 && !all.some(({ showsRun }) => showsRun))
    all.reduce((longest, output) => (output.lines > longest.lines ? output : longest)).assumeRun();
  for (const output of all) output.close();

  if (found.length > 0) return found.map((run) => asCiRun(run, isGarbled));
  throw new UsageError(
    'It shows no run of a known test runner.',
    'Give the whole log of the test step, a JUnit file, or a recording. If the run crashed before its summary, add --runner.',
  );
}
