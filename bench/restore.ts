// What it costs to put back 100 small tables, beside the server's own way to copy a database.
import { parseUrl } from '../src/stores/servers/address.js';
import { Checkpoint } from '../src/stores/servers/checkpoint.js';
import { connected } from '../src/stores/servers/connect.js';
import { startPostgres } from '../test/support/servers.js';
import { median } from './averages.js';

const TABLES = 100;
const ROWS = 20;
const CHANGED = 3;
const ROUNDS = 11;

async function timed(action: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await action();
  return performance.now() - started;
}

const forTables = (count: number, sql: (table: string) => string): string =>
  Array.from({ length: count }, (_, at) => sql(`table_${at}`)).join(';');

const server = await startPostgres();
try {
  await server.run('postgres', 'create database bench_test');
  await server.run(
    'bench_test',
    forTables(
      TABLES,
      (table) =>
        `create table ${table} (id serial primary key, name text); insert into ${table} (name) select 'row ' || generate_series(1, ${ROWS})`,
    ),
  );
  const target = parseUrl(server.url('bench_test'));
  const checkpoint = await connected(target, Checkpoint.take);
  const [restores, templates]: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round += 1) {
    await server.run(
      'bench_test',
      forTables(CHANGED, (table) => `insert into ${table} (name) values ('leak')`),
    );
    restores.push(await timed(() => connected(target, (connection) => checkpoint.restore(connection))));
    if ((await server.run('bench_test', 'select count(*) from table_0')) !== String(ROWS))
      throw new Error('The row is still there.');
    templates.push(
      await timed(() =>
        server.run('postgres', 'drop database if exists copy; create database copy template bench_test'),
      ),
    );
  }
  const [restore, template] = [median(restores), median(templates)];
  console.log(`A restore, with connecting: ${restore.toFixed(0)} ms`);
  console.log(
    `A new database from a template: ${template.toFixed(0)} ms (the restore takes ${(restore / template).toFixed(2)}× that)`,
  );
} finally {
  await server.stop();
}
