import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { CHECK, executable, group, mochaProject, POLLUTE, paste, REPLAY, reportOf } from '../../support/cli.js';
import { CI_COMMAND } from '../../support/printed-text.js';
import { createProject, writeFiles } from '../../support/project.js';
import { DEBIAN_PYTEST, NO_PLUGINS } from '../../support/python.js';

const TOKEN = 'Zq7Wm2Kd9Xv4Bn6Tc1Lp8Hs3Jf5Gy0RaEe55Uu77';

it('prints no CI command for a title or for output that holds one, and its command still works', async () => {
  const title = 'sets\n::error::a ##[error]b ##vso[c] \u202e';
  const shout =
    "process.stdout.write('#'); await new Promise((done) => setTimeout(done, 30)); console.log('#[error]');";
  const root = mochaProject({ 'test/##[a].test.js': group('a', { [title]: POLLUTE + shout, victim: CHECK }) });
  const args = ['--no-explain', '--verbose', '-o', '../report.md', '-o', '../report.txt'];
  const { finding, stdout, stderr } = await reportOf(root, args);
  const command = finding.reproduce?.command ?? 'none';
  const [markdown, terminal] = ['md', 'txt'].map((kind) => fs.readFileSync(`${root}/../report.${kind}`, 'utf8'));
  for (const form of [stderr, markdown, terminal]) expect(form).toContain(command);
  for (const form of [stdout, stderr, markdown, terminal]) {
    expect(form).not.toMatch(CI_COMMAND);
    expect(form).not.toContain('\u202e');
  }
  expect((await paste(root, command)).all).toContain('tax is set');
});

it('names mtbisect by its path until the project has it', async () => {
  const root = mochaProject({ 'test/a.test.js': group('a', { victim: CHECK, polluter: POLLUTE }) });
  const advice = expect.stringContaining('npm install --global git+file:');
  const args = ['hunt', '--no-explain', '--seed', '1'];
  const tests = "'test/a.test.js > a > polluter' 'test/a.test.js > a > victim'";
  const { finding, report } = await reportOf(root, args);
  expect([finding.reproduce?.command, report.notes]).toEqual([expect.stringContaining(REPLAY), [advice]]);

  // The project's own folder of programs is a link to that of this checkout.
  writeFiles(root, { '../node_modules/.bin/.keep': '' });
  fs.symlinkSync(executable, path.join(root, '../node_modules/.bin/mtbisect'));
  const installed = await reportOf(root, [...args, '--fresh']);
  const command = installed.finding.reproduce?.command;
  expect(command).toMatch(new RegExp(`^\\.\\./node_modules/\\.bin/mtbisect replay .*${tests}$`));
  expect(installed.report.notes).toEqual([]);
  expect((await paste(root, command)).all).toContain('tax is set');
});

it('masks a token that pytest has shortened, in a folder whose name pytest could misread', async () => {
  const root = path.join(createProject({}), 'a::b [old]');
  writeFiles(root, {
    'pytest.ini': '',
    'test_login.py': `import os
state = {'user': 'guest'}
def test_logs_in(): state['user'] = os.environ['SHOP_TOKEN']
def test_is_guest(): assert state['user'] == 'guest'
`,
  });
  const pytest = [...DEBIAN_PYTEST, ...NO_PLUGINS].join(' ');
  const { stories, finding, stdout } = await reportOf(root, ['--cmd', pytest, 'test_login.py'], {
    env: { SHOP_TOKEN: TOKEN },
  });
  expect(stories).toEqual(['test_is_guest: polluted test_logs_in']);
  expect(finding.failure).toContain("assert '[masked]' == 'guest'");
  expect(stdout).not.toMatch(new RegExp(`${TOKEN.slice(0, 5)}|${TOKEN.slice(-5)}`));
});
