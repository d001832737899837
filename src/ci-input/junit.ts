import sax from 'sax';
import { anyEcosystemHas } from '../ecosystems/registry.js';
import { type CiRun, type Mention, MOST_TESTS, seedFrom, tooManyTests } from '../model/ci-run.js';
import { UsageError } from '../model/usage-error.js';
import { runners } from '../runners/registry.js';

/** Failure messages come as attributes, and can be long. */
const LONGEST_ATTRIBUTE = 16 * 1024 ** 2;
const DEEPEST_SUITE = 100;

const isSourceFile = (text: string): boolean => anyEcosystemHas('testExtensions', text);

type Attributes = Record<string, string | undefined>;

/** Writers spread a test's name over its suites, `classname` and `name`, each in its own way, so all are kept. */
function mentionOf(
  { name: written = '', classname = '', file, line, lineno }: Attributes,
  suites: Attributes[],
): Mention {
  // node:test escapes quotes twice.
  const name = written.replaceAll('&quot;', '"');
  const places = [file, classname, ...suites.flatMap((suite) => [suite.file, suite.filepath, suite.name]).reverse()];
  const groups = suites.flatMap((suite) =>
    suite.name && !isSourceFile(suite.name) ? suite.name.replaceAll('&quot;', '"') : [],
  );
  return {
    file: places.find((place) => place && isSourceFile(place)),
    texts: [...new Set([[...groups, name].join(' '), `${classname} ${name}`, name])],
    title: name,
    line: seedFrom(line ?? lineno),
  };
}

/** sax knows XML's five entities and character references, and expands nothing that a document declares. */
export async function readJunit(text: AsyncIterable<string>): Promise<CiRun> {
  Object.assign(sax, { MAX_BUFFER_LENGTH: LONGEST_ATTRIBUTE });
  const parser = sax.parser(true, { strictEntities: true } as sax.SAXOptions);
  const run: CiRun = { files: [], failed: [], order: [] };
  const suites: Attributes[] = [];
  const seeds = new Set<number>();
  let test: { mention: Mention; status?: string } | undefined;

  parser.onerror = ({ message }) => {
    throw new UsageError(
      `It is not well-formed XML, at line ${parser.line + 1}: ${message.split('\n')[0]}`,
      'It may have been cut short or edited; get it again.',
    );
  };
  parser.ondoctype = (declaration) => {
    if (declaration.includes('ENTITY'))
      throw new UsageError(
        'It declares XML entities, which are not expanded.',
        'Give the file as the test runner wrote it.',
      );
  };
  parser.onopentag = (tag) => {
    const attributes = tag.attributes as Attributes;
    if (tag.name.startsWith('testsuite'))
      run.runner ??= runners.find(({ junitSuite }) => junitSuite?.test(attributes.name ?? ''))?.name;
    if (tag.name === 'testsuite' && suites.push(attributes) > DEEPEST_SUITE)
      throw new UsageError(
        `Its suites nest more than ${DEEPEST_SUITE} deep.`,
        'Give the file as the test runner wrote it.',
      );
    if (attributes.timestamp) run.startedAt ??= Date.parse(attributes.timestamp) || undefined;
    if (tag.name === 'testcase') {
      const { classname = '', name = '', file } = attributes;
      const writer = runners.find((runner) => runner.name === run.runner);
      test = { mention: writer?.junitCase?.({ classname, name, file }) ?? mentionOf(attributes, suites) };
    }
    // An expected failure is written as skipped, but it ran.
    const isExpected = tag.name === 'skipped' && attributes.type?.endsWith('xfail');
    if (test && ['failure', 'error', 'skipped'].includes(tag.name) && !isExpected) test.status ??= tag.name;
    const seed = seedFrom(
      tag.name === 'property' && /^(random.?)?seed$/i.test(attributes.name ?? '') ? attributes.value : attributes.seed,
    );
    if (seed !== undefined) seeds.add(seed);
  };
  parser.onclosetag = (name) => {
    if (name === 'testsuite') suites.pop();
    if (name !== 'testcase' || !test) return;
    if (test.status !== 'skipped' && run.order.push(test.mention) > MOST_TESTS) throw tooManyTests();
    if (test.status && test.status !== 'skipped') run.failed.push(test.mention);
    test = undefined;
  };
  for await (const piece of text) parser.write(piece);
  parser.close();

  if (run.order.length === 0)
    throw new UsageError(
      'It is XML, but holds no JUnit test case that ran.',
      'Give the JUnit file of the run that failed.',
    );
  if (seeds.size > 1)
    throw new UsageError(
      `It holds several test runs (seeds ${[...seeds].slice(0, 5).join(', ')}).`,
      'Give the file of the one run that failed.',
    );
  const files = run.order.every(({ file }) => file) ? [...new Set(run.order.flatMap(({ file }) => file ?? []))] : [];
  return { ...run, files, seed: [...seeds][0] };
}
