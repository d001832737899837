import { afterFile } from '../../ecosystems/node/log-paths.js';
import type { Dialect } from '../log-dialect.js';
import { withoutDuration } from '../log-dialect.js';

export const vitestLog: Dialect = (found) => (raw) => {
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
