import fs from 'node:fs';
import path from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { diffOf } from '../../../src/mending/diff.js';
import { temporaryFolder, writeFiles } from '../../support/project.js';

it('gives what git apply takes in a folder of a repository, for any name and line end', () => {
  const top = temporaryFolder();
  const cwd = path.join(top, 'packages/cart');
  execaSync('git', ['init', '--quiet', top]);
  const names = fc.constantFrom('a.js', 'my tests/a b.js', 'größe.js', 'say "hi".js', '-x.js', 'tab\there.js');
  const lines = fc.array(fc.constantFrom('a', '', '-- x', '++ y', '\\ z', 'é'), { minLength: 1, maxLength: 9 });
  const property = fc.property(names, lines, lines, fc.constantFrom('\n', '\r\n'), (file, old, added, end) => {
    const [before, after] = [old, [...old, 'new', ...added]].map((list) => list.join(end)) as [string, string];
    writeFiles(cwd, { [file]: before });
    execaSync('git', ['apply'], { cwd, input: diffOf(file, before, after, []) });
    expect(fs.readFileSync(path.join(cwd, file), 'utf8')).toBe(after);
  });
  fc.assert(property, { seed: 26, numRuns: 40 });
});

it('shows fewer lines around a change where one holds a secret', () => {
  const before = "login('hunter2-4711');\nb\nc\n";
  expect(diffOf('a.js', before, `${before}d\n`, ['hunter2-4711'])).not.toContain('hunter2');
  expect(diffOf('a.js', before, `${before}d\n`, [])).toContain('hunter2');
});
