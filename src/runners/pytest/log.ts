import type { Mention } from '../../model/ci-run.js';
import { countOf, type Dialect, detach, type LoggedRun } from '../log-dialect.js';
import { namesAtStart, testAtStart } from './printed-ids.js';

const SECTION =
  /^=+ (FAILURES|ERRORS|PASSES|XFAILURES|XPASSES|(?:warnings|short test|rerun test) summary.*?|slowest .*?) =+$/;
const SUMMARY = /^(?:=+ )?((?:\d+ [a-z ]+, )*\d+ [a-z ]+|no tests ran) in [\d.]+(?:s| seconds)(?: \(.*\))?(?: =+)?$/;
const COUNTS_TESTS = /\d (?:passed|failed|errors?|skipped|deselected|xfailed|xpassed)\b|^no tests/;
/** A subtest's description follows the word. */
const VERDICT = String.raw`(?:SUB)?([A-Z]+)(?:[[(].*?[\])])?`;
const WORKER_RESULT = new RegExp(String.raw`^\[gw(\d+)\] (?:\[[^\]]*\] )?${VERDICT} (\S+::.*)`);
const LISTED_FAILURE = /^(?:FAILED|ERROR|SUBFAIL(?:ED)?(?: ?[[(].*?[\])])*) ([^\s[(].*)/;
const PERCENTAGE = /(?<=[A-Z)]) +\[[ \d%/]+\]$/;
const FAILING_RESULT = / (?:FAILED|ERROR)(?: +\[[ \d%/]+\])?$/;
/** With -s, a test's own output takes the place of the marks. */
const FILE_PROGRESS = /^([^\s:]+\.py)(?: |$)|^([^:]+\.(?:py|rst|txt|md)) [.sxXFER]+ +\[[ \d%/]+\]$/;

/** A failure is named up to three times: as it runs, above its traceback without its file, and in the summary. */
class Failures {
  /** The numbers in the run's list of those that have each name. */
  private readonly numbers = new Map<string, number[]>();

  constructor(private readonly found: LoggedRun) {}

  add(mention: Mention): void {
    const { failed } = this.found;
    const name = mention.texts[0] ?? mention.file ?? '';
    const namesakes = this.numbers.get(name) ?? [];
    if (this.found.overflowed || namesakes.some((at) => !mention.file || failed[at]?.file === mention.file)) return;
    const fileless = namesakes.find((at) => !failed[at]?.file);
    if (fileless === undefined) this.numbers.set(detach(name), [...namesakes, failed.length]);
    this.found.fail(mention, fileless);
  }
}

/** pytest walks folders by name. Before version 8, a folder's files come before its folders. */
function inCollectionOrder(files: string[], filesFirst: boolean): string[] {
  const keyOf = (file: string): string =>
    file
      .split(/[\\/]/)
      .map((part, at, parts) => (filesFirst && at === parts.length - 1 ? `\u0001${part}` : part))
      .join('\0');
  return files.toSorted((left, right) => (keyOf(left) < keyOf(right) ? -1 : 1));
}

/** The failure that a traceback's heading names. */
function headingOf(line: string): Mention | undefined {
  const title = /^_+ (?:ERROR at \w+ of )?((?!_ |_$).+?) _+$/.exec(line)?.[1] ?? '';
  const file = /^ERROR collecting (.+\.py)$/.exec(title)?.[1];
  if (file) return { file, texts: [] };
  const texts = /^[\p{L}_][\p{L}\p{N}_.]*(?:$|\[| [[(])/u.test(title) ? namesAtStart(title, ' [[(]') : [];
  return texts.length > 0 ? { texts } : undefined;
}

function listedFailureOf(line: string): Mention | undefined {
  const listed = LISTED_FAILURE.exec(line)?.[1] ?? '';
  const file = /^([^\s:]+\.py)(?: - |$)/.exec(listed)?.[1];
  return file ? { file, texts: [] } : testAtStart(listed, ' - ');
}

export const pytestLog: Dialect = (found) => {
  // The plugins print a seed also when they are told to shuffle less, or in other buckets.
  found.seedMayDiffer = true;
  const failures = new Failures(found);
  /** Undefined while the tests run. */
  let section: string | undefined;
  let sawStart = false;
  let stoppedEarly = false;
  let filesFirst = false;
  let hasWorkers = false;
  const workerOf = new Map<Mention | undefined, string>();
  const failingWorkers = new Set<string | undefined>();

  const takeResult = (test: Mention, failed: boolean, skipped: boolean): void => {
    found.ran({ ...test, ...(skipped && { doubtful: true }) }, false);
    if (failed) failures.add(test);
  };

  const takeProgress = (line: string): void => {
    const [, worker, verdict = '', id = ''] = WORKER_RESULT.exec(line) ?? [];
    hasWorkers ||= worker !== undefined || line.startsWith('scheduling tests via ');
    // xdist also prints each id as its test starts, without the worker.
    const test = hasWorkers ? testAtStart(id, '$') : testAtStart(line.replace(PERCENTAGE, ''), ' ');
    if (test && worker) {
      const failed = /^(?:FAIL|ERROR)/.test(verdict);
      takeResult(test, failed, verdict === 'SKIPPED');
      workerOf.set(found.order.at(-1), detach(worker));
      if (failed) failingWorkers.add(detach(worker));
    } else if (test) takeResult(test, FAILING_RESULT.test(line), / SKIPPED\b/.test(line));
    else if (sawStart && !hasWorkers) {
      const file = FILE_PROGRESS.exec(line)?.slice(1).find(Boolean);
      if (file) found.ran({ file, texts: [], doubtful: true }, false);
    }
  };

  const end = (counts: string): void => {
    found.end(countOf('failed', counts), countOf('error', counts));
    if (!sawStart) found.passCount = Number(countOf('passed', counts) ?? 0);
    // Each worker's tests in one piece, and first those of the workers that had a failure.
    const workers = [...new Set([...failingWorkers, ...workerOf.values()])];
    const rankOf = (test: Mention): number => workers.indexOf(workerOf.get(test));
    if (hasWorkers) found.order.sort((left, right) => rankOf(left) - rankOf(right));
    if (!sawStart || stoppedEarly) return;
    // A shuffle starts from the order of collection, and so does the order of imports.
    const files = [...new Set(found.order.flatMap(({ file }) => file ?? []))];
    const reordered = hasWorkers || found.seedText !== undefined;
    for (const file of reordered ? inCollectionOrder(files, filesFirst) : files) found.takeFile(file);
  };

  return (line) => {
    if (found.ended) return 'next run';
    if (/^=+ test session starts =+$/.test(line)) {
      if (found.recognised || section || found.order.length > 0) return 'next run';
      found.recognised = sawStart = true;
      return undefined;
    }
    const counts = SUMMARY.exec(line)?.[1];
    const title = SECTION.exec(line)?.[1];
    const listed = listedFailureOf(line);
    stoppedEarly ||= /^!+ .* !+$/.test(line);
    if (counts && COUNTS_TESTS.test(counts)) end(counts);
    else if (title) section = detach(title);
    else if (listed && (listed.texts.length > 0 || section?.startsWith('short'))) {
      found.recognised = true;
      failures.add(listed);
    } else if (section === undefined) {
      found.takeSeed(/^Using --random(?:ly|-order)-seed=(\d+)$/.exec(line)?.[1]);
      filesFirst ||= /^platform .* pytest-[1-7]\./.test(line);
      if (!found.overflowed) takeProgress(line);
    } else if (section === 'FAILURES' || section === 'ERRORS') {
      const heading = headingOf(line);
      if (heading) failures.add(heading);
    }
    return undefined;
  };
};
