import type { Dialect } from '../log-dialect.js';
import { withoutDuration } from '../log-dialect.js';

export const bunLog: Dialect = (found) => {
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
