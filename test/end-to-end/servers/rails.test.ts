import { execa } from 'execa';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { reportOf } from '../../support/cli.js';
import { copyFixture, writeFiles } from '../../support/project.js';
import { PASSWORD, startPostgres, type TestServer } from '../../support/servers.js';

/** Under this seed each polluter runs before its victim. */
const SEED = '5';
const CONTENTS = ['books', 'countries', 'invoices']
  .map((table) => `select * from ${table} order by id; select last_value, is_called from ${table}_id_seq;`)
  .join('');

/** Rails gives each test to whichever worker is free. This keeps the second busy, so that the first gets them all. */
const LATE_SECOND_WORKER = `
done = -> { File.join(ENV.fetch('OUTSIDE'), "done-#{Process.ppid}") }
ActiveSupport::TestCase.parallelize_setup { |worker| sleep 0.05 until worker.zero? || File.exist?(done.call) }
ActiveSupport::TestCase.parallelize_teardown { File.write(done.call, '') }
`;

describe('Rails on PostgreSQL', () => {
  let server: TestServer;
  beforeAll(async () => {
    server = await startPostgres();
  });
  afterAll(() => server?.stop());

  it.each([
    { database: 'shop_test', workers: 1 },
    { database: 'parallel_shop_test', workers: 2 },
  ])('proves a row, a sequence and wiped seeds with $workers worker(s)', async ({ database, workers }) => {
    const root = copyFixture('rails-postgres');
    writeFiles(root, { 'config/initializers/late_second_worker.rb': LATE_SECOND_WORKER });
    const env = { DATABASE_URL: server.url(database), PARALLEL_WORKERS: String(workers), RAILS_ENV: 'test' };
    await execa('bundle', ['install', '--local'], { cwd: root });
    await execa('bin/rails', ['db:setup'], { cwd: root, env });
    const before = await server.run(database, CONTENTS);
    expect(before).toContain('FR');

    const { report, stories, stdout, stderr } = await reportOf(root, ['--seed', SEED], { env });
    expect(stories.toSorted(), stderr).toEqual([
      'test_numbers_start_at_one: polluted test_keeps_its_amount',
      'test_ships_to_France: polluted test_cleans_up_by_truncation',
      'test_the_shelf_starts_empty: polluted test_imports_a_book',
    ]);
    const leaksOf = (file: string) => report.findings.find(({ victim }) => victim.file === file)?.leaks;
    for (const [state, model, line] of [
      ['table books', 'book', 9],
      ['sequence invoices_id_seq', 'invoice', 7],
      ['table countries', 'country', 11],
    ]) {
      const file = `test/models/${model}_test.rb`;
      expect
        .soft(
          leaksOf(file)?.filter(({ proven }) => proven),
          JSON.stringify(leaksOf(file)),
        )
        .toMatchObject([{ state: `${state} in PostgreSQL ${database}`, writtenAt: { file, line } }]);
    }
    expect(await server.run(database, CONTENTS)).toBe(before);
    expect(stdout + stderr).not.toContain(PASSWORD);
  });
});
