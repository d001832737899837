import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import type { Report } from '../../../src/report/report.js';
import { checkout, copyFixture, temporaryFolder } from '../../support/project.js';

async function findingIn(root: string, ...args: string[]) {
  const { stdout, stderr, exitCode } = await execa(
    'node',
    [path.join(checkout, 'bin/mtbisect.js'), '--json', ...args],
    {
      cwd: root,
      env: { XDG_CACHE_HOME: temporaryFolder() },
      reject: false,
    },
  );
  expect(exitCode, stderr).toBe(0);
  const { findings } = JSON.parse(stdout) as Report;
  expect(findings).toMatchObject([{ verdict: 'polluted', reproduce: { native: true } }]);
  return findings[0];
}

describe('Ruby fixtures', () => {
  it('proves a clock that Timecop left frozen', async () => {
    const root = copyFixture('minitest-timecop');
    expect(await findingIn(root, '--seed', '1', '-Itest', 'test/**/*_test.rb')).toMatchObject({
      culprits: [{ name: ['GreetingTest', 'test_celebrates_the_millennium'] }],
      leaks: [
        {
          state: expect.stringContaining('Timecop'),
          proven: true,
          writtenAt: { file: 'test/greeting_test.rb', line: 11 },
        },
      ],
    });
  });

  it('proves a Mocha stub that outlives its test', async () => {
    expect(await findingIn(copyFixture('minitest-mocha'), '--seed', '3')).toMatchObject({
      culprits: [{ name: ['ExchangeTest', 'test_rounds_to_cents'] }],
      leaks: [{ state: 'Exchange.rate', after: 'defined in mocha', proven: true, writtenAt: { line: 17 } }],
    });
  });

  it('proves a class variable, and writes no example statuses', async () => {
    const root = copyFixture('rspec-class-variable');
    expect(await findingIn(root, '--seed', '1')).toMatchObject({
      culprits: [{ name: ['Money', 'in Europe', 'prints euros'] }],
      leaks: [{ state: '@@currency in Money', before: "'USD'", after: "'EUR'", proven: true }],
    });
    expect(fs.existsSync(path.join(root, 'spec/examples.txt'))).toBe(false);
  });

  it('proves a setting of a Rails model that only the culprit has loaded', async () => {
    const root = copyFixture('rails-shop');
    execFileSync('bundle', ['install', '--local'], { cwd: root, stdio: 'pipe' });
    expect(await findingIn(root, '--seed', '1', '--cmd', 'bin/rails test')).toMatchObject({
      culprits: [{ name: ['ProductTest', 'test_adds_tax_to_the_price'] }],
      leaks: [
        { state: '@@tax_rate in Product', proven: true, writtenAt: { file: 'test/models/product_test.rb', line: 11 } },
      ],
      reproduce: { command: expect.stringContaining('bin/rails test test/models/') },
    });
  });
});
