import { type Dialect, Outline, withoutDuration } from '../log-dialect.js';

/** node:test prints TAP into a pipe up to Node 22, and its `spec` format from then on. */
export const nodeLog: Dialect = (found) => {
  // Node's seed gives Node's order only where the command has --test-randomize.
  found.seedMayDiffer = true;
  const [tap, spec] = [new Outline(4), new Outline(2)];
  let opened = '';
  let depth = 0;
  let failures = 0;
  /** How many failures the closing list of the `spec` format has named, once it has begun. */
  let repeated: number | undefined;
  /** That list is all that a tail has. */
  let needsList = false;
  let afterLocation = false;
  return (line, indent) => {
    if (line === '✖ failing tests:') {
      [repeated, needsList] = [0, found.failed.filter(({ doubtful }) => !doubtful).length < Math.max(1, failures)];
      found.recognised = true;
      return undefined;
    }
    const [, mark, text = ''] = /^(# Subtest:|ok \d+ -|not ok \d+ -|[▶✔✖]) (.*)/.exec(line) ?? [];
    const isTap = mark !== undefined && mark.length > 1;
    const title = isTap ? text.replace(/\\([\\#])/g, '$1') : withoutDuration(text);
    const isRepeat = repeated !== undefined && mark === '✖' && (afterLocation || repeated < Math.max(1, failures));
    afterLocation = line.startsWith('test at ');
    if (isRepeat) {
      repeated = (repeated ?? 0) + 1;
      if (needsList) found.fail({ title, texts: [title] });
      return undefined;
    }
    // Other tools mark their errors alike, but put no duration after them.
    const isOwn = mark !== undefined && (mark !== '✖' || title !== text);
    const [, counter, count] = /^[#ℹ] (tests|pass|fail|cancelled|duration_ms) ([\d.]+)$/.exec(line) ?? [];
    if ((found.ended || repeated !== undefined) && (isOwn || counter)) return 'next run';
    found.takeSeed(/^[#ℹ] Randomized test order seed: (\d+)$/.exec(line)?.[1]);
    if (counter === 'tests') failures = 0;
    if (counter === 'pass') found.passCount = Number(count);
    if (counter === 'fail' || counter === 'cancelled') failures += Number(count);
    // A group whose hook fails is not counted.
    if (counter === 'duration_ms') found.end(String(failures || found.failed.length));
    if (!isOwn || / # (SKIP|TODO)\b/.test(text)) return undefined;
    if (mark === '# Subtest:' || mark === '▶') {
      opened = title;
      (isTap ? tap : spec).heading(indent, title);
      return undefined;
    }
    // A group's result comes after those of its tests, and further out.
    const isGroup = isTap ? opened !== title : indent < depth;
    depth = indent;
    found.ran({ ...(isTap ? tap : spec).mention(indent, title), doubtful: isGroup }, /^(not|✖)/.test(line));
    return undefined;
  };
};
