import type { Dialect } from '../log-dialect.js';
import { Outline, withoutDuration } from '../log-dialect.js';

/** node:test prints TAP into a pipe up to Node 22, and its `spec` format from then on. */
export const nodeLog: Dialect = (found) => {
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
