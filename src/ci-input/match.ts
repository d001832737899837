import type { Mention } from '../model/ci-run.js';
import type { TestInfo } from '../protocol/job.cjs';

/** Reporters join titles with spaces, `>`, `›`, `#` or dots, so those are left out of the comparison. */
const essence = (text: string): string => text.normalize('NFC').replace(/[\s>›#.\p{Cc}]+/gu, '');
/** What survives a wrong code page, or a terminal without Unicode. */
const plainEssence = (text: string): string => text.replace(/[^A-Za-z\d]+/g, '');

function indexBy(tests: TestInfo[], keyOf: (test: TestInfo) => string): Map<string, TestInfo[]> {
  const index = new Map<string, TestInfo[]>();
  for (const test of tests) {
    const key = keyOf(test);
    if (!index.has(key)) index.set(key, []);
    index.get(key)?.push(test);
  }
  return index;
}

/** Finds the tests of this checkout that a log speaks of. */
export class Matcher {
  private readonly byName: Map<string, TestInfo[]>;
  private readonly byPlainName: Map<string, TestInfo[]>;
  private readonly byTitle: Map<string, TestInfo[]>;
  private readonly byFile: Map<string, TestInfo[]>;

  constructor(
    tests: TestInfo[],
    private readonly fileOf: (foreign: string) => string | undefined,
  ) {
    this.byName = indexBy(tests, ({ name }) => essence(name.join('')));
    this.byPlainName = indexBy(tests, ({ name }) => plainEssence(name.join('')));
    this.byTitle = indexBy(tests, ({ name }) => essence(name.at(-1) ?? ''));
    this.byFile = indexBy(tests, ({ file }) => file);
  }

  /** Every test that the mention could mean. A test that ran beside it helps where only the title is sure. */
  candidates({ file: foreign, texts, title, line }: Mention, neighbour?: TestInfo): TestInfo[] {
    const file = foreign === undefined ? undefined : this.fileOf(foreign);
    if (texts.length === 0) return this.byFile.get(file ?? '') ?? [];
    // The file of a shared example or an inherited test is not a test file, and then says nothing.
    const inFile = (tests: TestInfo[] = []): TestInfo[] =>
      file && this.byFile.has(file) ? tests.filter((test) => test.file === file) : tests;
    const titled = title === undefined ? [] : inFile(this.byTitle.get(essence(title)));
    const groupOf = (test?: TestInfo): string => JSON.stringify([test?.file, test?.name.slice(0, -1)]);
    const tiers = [
      ...texts.map((text) => inFile(this.byName.get(essence(text)))),
      ...texts.map((text) => inFile(this.byPlainName.get(plainEssence(text) || '\n'))),
      titled.length === 1 ? titled : titled.filter((test) => groupOf(test) === groupOf(neighbour)),
    ];
    const alike = tiers.find((tests) => tests.length > 0) ?? [];
    // Titles such as `rounds[1.5]` and `rounds[15]` differ only in what the comparison leaves out.
    const exact = alike.filter(({ name }) => texts.some((text) => text.endsWith(name.at(-1) ?? '')));
    const found = exact.length > 0 ? exact : alike;
    const onLine = found.filter((test) => test.line === line);
    return line !== undefined && onLine.length > 0 ? onLine : found;
  }

  /** The tests in the order of the mentions, each once, and the mentions that match none. */
  inOrder(mentions: Mention[]): { tests: TestInfo[]; missing: Mention[] } {
    const tests = new Set<TestInfo>();
    const missing: Mention[] = [];
    let previous: TestInfo | undefined;
    const following = this.nextCertain(mentions);
    for (const [at, mention] of mentions.entries()) {
      const continuing = this.candidates(mention, previous);
      const opening = continuing.every((test) => tests.has(test)) ? this.candidates(mention, following[at]) : [];
      const found = [...continuing, ...opening];
      const unused = found.filter((test) => !tests.has(test));
      // Of namesakes in several files, the one in the file that is under way comes first.
      const next = unused.find(({ file }) => file === previous?.file) ?? unused[0];
      for (const test of mention.texts.length === 0 ? unused : next ? [next] : []) tests.add(test);
      previous = next ?? previous;
      if (found.length === 0 && !mention.doubtful) missing.push(mention);
    }
    return { tests: [...tests], missing };
  }

  /** For each mention, the first test from there on that is beyond doubt. It places a title that opens a group. */
  private nextCertain(mentions: Mention[]): (TestInfo | undefined)[] {
    let next: TestInfo | undefined;
    const backwards = mentions.toReversed().map((mention) => {
      const found = this.candidates(mention);
      if (found.length === 1) [next] = found;
      return next;
    });
    return backwards.reverse();
  }
}
