import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { beside, CHECK, group, mochaProject, POLLUTE, paste, reportOf, TAX_FILES } from '../../support/cli.js';

const SECRET = 'opensesame';

function storedText(root: string) {
  const entries = fs.readdirSync(beside(root, 'cache'), { recursive: true, encoding: 'utf8' });
  const files = entries.map((entry) => beside(root, `cache/${entry}`)).filter((file) => fs.statSync(file).isFile());
  return files.map((file) => fs.readFileSync(file, 'utf8')).join('\n');
}

describe('a secret that the user types', () => {
  it.each([
    ['a variable', ['--cmd', `STRIPE_KEY=${SECRET} mocha`]],
    ['a quoted URL', ['--cmd', `DB='postgres://ann:${SECRET}@db.test/a' npm test --`]],
    ['a line for the shell', ['--cmd', `true && API_TOKEN="${SECRET} 2" npx mocha`]],
    ["the runner's arguments", ['--', `--db-password=${SECRET}`]],
    ['any other runner', ['--runner', 'command', '--cmd', `TOKEN=${SECRET} npx mocha {files}`, 'test/*.js']],
  ])('is masked in %s, with a note', async (_, args) => {
    const root = mochaProject(TAX_FILES);
    const { finding, stdout, stderr } = await reportOf(root, ['--no-explain', '--verbose', ...args]);
    expect([finding.verdict, finding.reproduce?.command]).toEqual(['polluted', expect.stringContaining('[masked]')]);
    expect(finding.notes.join()).toContain('put that back');
    expect(stdout + stderr + storedText(root)).not.toContain(SECRET);
    expect((await paste(root, finding.reproduce?.command.replace('[masked]', SECRET))).all).toContain('tax is set');
  });

  it('leaves references, short stand-ins and the names of tests whole', async () => {
    const root = mochaProject({
      'test/a.js': group('a', { 'sets token=abcdefgh': POLLUTE, other: '', victim: CHECK }),
    });
    const { finding } = await reportOf(root, ['--no-explain', '--cmd', 'TOKEN=$CI_TOKEN JWT_SECRET=test npx mocha']);
    expect(finding.reproduce?.command).toMatch(/TOKEN=\$CI_TOKEN JWT_SECRET=test.*token=abcdefgh/);
    expect([finding.notes, (await paste(root, finding.reproduce?.command)).exitCode]).toEqual([[], 1]);
  });
});
