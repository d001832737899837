// How the JavaScript runners print a run. A log is the only place where mtbisect reads such text, and what it
// reads only chooses where to start: every outcome in the report comes from its own probes.
import { type Dialect, Outline, withoutDuration } from '../../runners/log-dialect.js';

const SCRIPT = /\.[cm]?[jt]sx?(?::\d+(?::\d+)?)?(?= |$)/;

/** Splits `test/a.test.ts > b` after the file. */
function afterFile(text: string): [file: string, rest: string] | undefined {
  const end = SCRIPT.exec(text);
  return end
    ? [text.slice(0, end.index + end[0].length).replace(/(:\d+)+$/, ''), text.slice(end.index + end[0].length)]
    : undefined;
}

export const vitest: Dialect = (found) => (raw) => {
  const line = raw.trimStart();
  if (/^(RUN|DEV) +v\d/.test(line)) found.starts += 1;
  found.takeSeed(/^Running tests with seed "(\d+)"/.exec(line)?.[1]);
  const total = /^Test Files {2}.*\((\d+)\)$/.exec(line)?.[1];
  if (total) Object.assign(found, { ends: found.ends + 1, fileCount: Number(total) });
  const [, mark, text = ''] = /^([✓√×❯↓]|FAIL) +(.*)/.exec(line) ?? [];
  const [file, rest = ''] = (mark && afterFile(text)) || [];
  if (!file) return;
  if (mark === 'FAIL') {
    found.fail({ file, texts: rest.startsWith(' > ') ? [rest] : [] });
  } else if (rest.startsWith(' > ') && mark !== '❯') {
    found.takeFile(file);
    if (mark !== '↓') found.ran({ file, texts: [withoutDuration(rest), rest] }, mark === '×');
  } else if (/^ +\(\d+/.test(rest)) {
    found.takeFile(file);
  }
};

export const jest: Dialect = (found) => {
  const outline = new Outline(2, 2);
  let file: string | undefined;
  /** Between a file's heading and its first failure, where --verbose lists its tests. */
  let listing = false;
  return (line) => {
    found.takeSeed(/^Seed: +(-?\d+)/.exec(line)?.[1]);
    if (/^Test Suites: .*total$/.test(line)) found.ends += 1;
    const [heading] = afterFile(/^ ?(?:PASS|FAIL) +(.*)/.exec(line)?.[1] ?? '') ?? [];
    if (heading) {
      [file, listing] = [heading, !found.files.has(heading)];
      return found.takeFile(heading);
    }
    const [, mark, text = ''] = (file && /^ +([✓√✕×●]) (.*)/.exec(line)) || [];
    if (mark === '●') {
      listing = false;
      if (text !== 'Console') found.fail({ file, texts: text === 'Test suite failed to run' ? [] : [text] });
    } else if (listing && mark)
      found.ran({ ...outline.mention(line, withoutDuration(text)), file }, '✕×'.includes(mark));
    else if (listing) outline.heading(line);
  };
};

export const mocha: Dialect = (found) => {
  const outline = new Outline(2, 2);
  /** The lines of a failure's name in the closing list, which go on until one ends in a colon. */
  let naming: string[] | undefined;
  return (line) => {
    if (/^ {1,3}\d+ passing \(/.test(line)) found.ends += 1;
    const [, mark, text = ''] = /^ +([✔✓√]|\d+\)) (.*)/.exec(line) ?? [];
    if (found.ends === 0) {
      const ofHook = /^"(?:before|after) (?:each|all)" hook.* for "(.*)"$/.exec(text)?.[1];
      if (!mark) outline.heading(line);
      else if (mark.endsWith(')'))
        found.ran({ ...outline.mention(line, ofHook ?? text), doubtful: text.startsWith('"') }, true);
      else found.ran(outline.mention(line, withoutDuration(text)), false);
    } else if (found.order.length === 0) {
      naming = mark?.endsWith(')') ? [text] : naming && naming.length < 30 ? [...naming, line] : undefined;
      if (!naming || !line.endsWith(':')) return;
      found.fail({ texts: [naming.join(' ').slice(0, -1)] });
      naming = undefined;
    }
  };
};

export const jasmine: Dialect = (found) => {
  let inFailures = false;
  return (line) => {
    found.takeSeed(/^Randomized with seed (\d+)/.exec(line)?.[1]);
    if (/^\d+ specs?, \d+ failures?/.test(line)) found.ends += 1;
    if (line === 'Failures:' || line === 'Pending:') inFailures = line === 'Failures:';
    const name = inFailures && found.ends === 0 && /^\d+\) (.*)/.exec(line)?.[1];
    if (name) found.fail({ texts: [name] });
  };
};

export const bun: Dialect = (found) => {
  let file: string | undefined;
  return (line) => {
    if (/^bun test v\d/.test(line)) found.starts += 1;
    found.takeSeed(/^ *--seed=(\d+)$/.exec(line)?.[1]);
    const total = /^Ran \d+ tests? across (\d+) files?/.exec(line)?.[1];
    if (total) Object.assign(found, { ends: found.ends + 1, fileCount: Number(total) });
    // The closing lists repeat tests, without their files.
    if (/^\d+ tests? (failed|skipped|todo):$/.test(line)) file = undefined;
    const [, mark, text = ''] = /^(\(pass\)|\(fail\)|[✓✗]) (.*)/.exec(line) ?? [];
    if (mark && file) found.ran({ file, texts: [withoutDuration(text)] }, mark === '(fail)' || mark === '✗');
    if (mark || found.starts === 0 || !/^\S.*\.[cm]?[jt]sx?:$/.test(line)) return;
    file = line.slice(0, -1);
    found.takeFile(file);
  };
};

/** node:test prints TAP into a pipe up to Node 22, and its `spec` format from then on. */
export const node: Dialect = (found) => {
  const [tap, spec] = [new Outline(4), new Outline(2)];
  let opened = '';
  let repeating = false;
  let depth = 0;
  return (line) => {
    if (/^(#|ℹ) duration_ms [\d.]+$/.test(line)) found.ends += 1;
    repeating ||= line === '✖ failing tests:';
    const [, indent = '', mark, text = ''] =
      (!repeating && /^( *)(# Subtest:|ok \d+ -|not ok \d+ -|[▶✔✖]) (.*)/.exec(line)) || [];
    if (!mark || / # (SKIP|TODO)\b/.test(text)) return;
    const isTap = mark.length > 1;
    const title = isTap ? text.replace(/\\([\\#])/g, '$1') : withoutDuration(text);
    if (mark === '# Subtest:' || mark === '▶') {
      opened = title;
      return (isTap ? tap : spec).heading(line, title);
    }
    // A group's result comes after those of its tests, and further out.
    const isGroup = isTap ? opened !== title : indent.length < depth;
    depth = indent.length;
    found.ran(
      { ...(isTap ? tap : spec).mention(line, title), doubtful: isGroup },
      mark.startsWith('not') || mark === '✖',
    );
  };
};
