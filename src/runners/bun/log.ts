import { type Dialect, withoutDuration } from '../log-dialect.js';

export const bunLog: Dialect = (found) => {
  let file: string | undefined;
  let failures = 0;
  return (line) => {
    const starts = /^bun test v\d/.test(line);
    if (starts && !found.recognised) found.forgetTests();
    if (found.ended || (starts && found.recognised)) return 'next run';
    found.takeSeed(/^--seed=(\d+)$/.exec(line)?.[1]);
    failures += Number(/^(\d+) (?:fail|errors?)$/.exec(line)?.[1] ?? 0);
    const total = /^Ran \d+ tests? across (\d+) files?/.exec(line)?.[1];
    if (total) {
      found.end(String(failures || found.failed.length));
      found.fileCount = Number(total);
    }
    // The closing lists repeat tests, without their files.
    if (/^\d+ tests? (failed|skipped|todo):$/.test(line)) file = undefined;
    const [, mark, text = ''] = /^(\(pass\)|\(fail\)|[✓✗]) (.*)/.exec(line) ?? [];
    const fails = mark === '(fail)' || mark === '✗';
    found.recognised ||= starts || mark === '(fail)';
    if (mark) {
      const mention = { file, texts: [withoutDuration(text)] };
      if (file) found.ran(mention, fails);
      else if (fails && found.files.size === 0) found.fail(mention);
    } else if (/\.[cm]?[jt]sx?:$/.test(line) && (found.recognised || /[._](test|spec)\.\w+:$/.test(line))) {
      file = line.slice(0, -1);
      found.takeFile(file);
    }
    return undefined;
  };
};
