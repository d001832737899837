// One project of bench/database-trials, and its database as the user has it before a run.
import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { z } from 'zod';
import { packageFile } from '../../src/system/package-files.js';
import { PASSWORD, type TestServer, USER } from '../../test/support/servers.js';

export const FOLDER = packageFile('bench/database-trials');
export const DATABASE = 'shop_test';
const TIME_LIMIT_MS = 300_000;

export const trialSchema = z.object({
  folder: z.string(),
  server: z.enum(['postgres', 'mariadb']),
  /** The tests log in as the server's administrator, as the database's owner, or with rights to its rows only. */
  user: z.enum(['admin', 'owner', 'grants']),
  /** What the project's `migrate` is given before `rows.sql` is loaded. Without it, no migration has run. */
  migratedTo: z.string().optional(),
  culprit: z.string(),
  victim: z.string(),
  victimFile: z.string(),
  /** A pattern for the name of the table that leaks. */
  table: z.string(),
});

export type Trial = z.infer<typeof trialSchema>;

const POSTGRES_GRANTS = `select format('grant usage on schema %1$I to shop;
  grant select, insert, update, delete on all tables in schema %1$I to shop;
  grant usage, select on all sequences in schema %1$I to shop', nspname)
  from pg_namespace where nspname !~ '^(pg_|information_schema)' \\gexec`;

export class Project {
  readonly rows: string;
  private readonly trial: Trial;
  private readonly server: TestServer;
  private readonly root: string;

  /** It is copied to `scratch`, so that no run has this repository around it. */
  constructor(trial: Trial, server: TestServer, scratch: string) {
    this.trial = trial;
    this.server = server;
    this.root = path.join(scratch, trial.folder);
    fs.cpSync(path.join(FOLDER, trial.folder), this.root, { recursive: true });
    fs.symlinkSync(path.join(FOLDER, 'node_modules'), path.join(this.root, 'node_modules'));
    this.rows = fs.readFileSync(path.join(this.root, 'rows.sql'), 'utf8');
  }

  async makeDatabase(): Promise<void> {
    const { server, user, migratedTo } = this.trial;
    await (server === 'postgres' ? this.createInPostgres() : this.createInMariaDb());
    if (migratedTo) {
      const to = migratedTo === 'latest' ? '' : JSON.stringify(migratedTo);
      const script = `const db = require('./db'); db.migrate(${to}).then(db.close)`;
      const { failed, all } = await this.run(['node', '-e', script], user === 'owner' ? 'shop' : USER);
      if (failed) throw new Error(`It cannot migrate: ${all}`);
    }
    const asOwner = server === 'postgres' && user === 'owner' ? 'set role shop;' : '';
    await this.server.run(DATABASE, `${asOwner}${this.rows}`);
    if (server === 'postgres' && user === 'grants') await this.server.run(DATABASE, POSTGRES_GRANTS);
  }

  runAll() {
    return this.run(['npm', 'test']);
  }

  runVictimFile() {
    const { victimFile } = this.trial;
    const isMocha = fs.existsSync(path.join(this.root, 'test/hooks.js'));
    const runner = isMocha ? ['node_modules/.bin/mocha', '--timeout', '20000', 'test/hooks.js'] : ['node', '--test'];
    return this.run([...runner, victimFile]);
  }

  run([program = '', ...args]: string[], user = this.trial.user === 'admin' ? USER : 'shop') {
    const env = {
      DATABASE_URL: this.server.url(DATABASE).replace(`//${USER}:`, `//${user}:`),
      XDG_CACHE_HOME: `${this.root}.cache`,
    };
    return execa(program, args, {
      cwd: this.root,
      env,
      reject: false,
      all: true,
      stdin: 'ignore',
      timeout: TIME_LIMIT_MS,
    });
  }

  private async createInPostgres(): Promise<void> {
    await this.server.run(
      'postgres',
      `drop database if exists ${DATABASE} with (force); drop role if exists shop;
      create role shop login password '${PASSWORD}';
      create database ${DATABASE} owner ${this.trial.user === 'owner' ? 'shop' : USER}`,
    );
  }

  private async createInMariaDb(): Promise<void> {
    const rights = this.trial.user === 'grants' ? 'select, insert, update, delete' : 'all';
    await this.server.run(
      'mysql',
      `set foreign_key_checks = 0; drop database if exists ${DATABASE}; create database ${DATABASE} character set utf8mb4;
      create or replace user shop@'127.0.0.1' identified by '${PASSWORD}';
      grant ${rights} on ${DATABASE}.* to shop@'127.0.0.1'`,
    );
  }
}
