import pg from 'pg';
import { LOCK_SECONDS, Refused } from './connection.js';

/**
 * With these a row's text is exact, a policy that would hide rows is an error, and no scan gives the rows in another
 * order. They last only for the transaction, as a pooler hands the session on to the tests.
 */
const SETTINGS = Object.entries({
  extra_float_digits: 3,
  datestyle: 'iso',
  intervalstyle: 'postgres',
  timezone: 'utc',
  bytea_output: 'hex',
  xmloption: 'content',
  row_security: 'off',
  jit: 'off',
  statement_timeout: 0,
  idle_in_transaction_session_timeout: 0,
  lock_timeout: `'${LOCK_SECONDS}s'`,
  max_parallel_workers_per_gather: 0,
  synchronize_seqscans: 'off',
  synchronous_commit: 'off',
}).map(([name, value]) => `set local ${name} = ${value}`);
/** The functions of an index or a check count on the tests' search path, which may be any of these schemas. */
const WIDE_PATH = `set local search_path to default; select set_config('search_path', concat_ws(',',
  nullif(current_setting('search_path'), ''), string_agg(quote_ident(nspname), ',' order by oid)), true)
  from pg_catalog.pg_namespace where nspname !~ '^(pg_|information_schema$)'`;
/** The names in a stored checkpoint are spelt for this one. */
const NARROW_PATH = 'set local search_path = pg_catalog, public';

/** A connection that is always within a transaction of ours. What is not committed is lost when it closes. */
export class PostgresSession {
  private isInTransaction = false;

  constructor(readonly client: pg.Client) {}

  async rows(text: string, values?: unknown[]): Promise<string[][]> {
    await this.begin();
    return (await this.client.query<string[]>({ text, values, rowMode: 'array' })).rows;
  }

  /** For a query whose result spells names. */
  async catalogue(query: string): Promise<string[][]> {
    await this.begin();
    const results = await this.client.query({ text: `${NARROW_PATH}; ${query}; ${WIDE_PATH}`, rowMode: 'array' });
    return (results as unknown as pg.QueryArrayResult<string[]>[])[1]?.rows ?? [];
  }

  async commit(): Promise<void> {
    if (this.isInTransaction) await this.client.query('commit');
    this.isInTransaction = false;
  }

  /** What the action does is kept only if it says so. */
  async tentatively(action: () => Promise<boolean>): Promise<void> {
    await this.rows('savepoint tentative');
    let isKept = false;
    try {
      isKept = await action();
    } finally {
      await this.client.query(`${isKept ? '' : 'rollback to tentative;'} release tentative`);
    }
  }

  /** Gives the server's refusal, after which the transaction goes on. */
  async attempt(action: () => Promise<unknown>): Promise<Error | undefined> {
    try {
      await this.tentatively(() => action().then(() => true));
      return undefined;
    } catch (error) {
      if (error instanceof pg.DatabaseError || error instanceof Refused) return error;
      throw error;
    }
  }

  private async begin(): Promise<void> {
    if (this.isInTransaction) return;
    this.isInTransaction = true;
    await this.client.query(`begin isolation level read committed read write; ${SETTINGS.join(';')}; ${WIDE_PATH}`);
  }
}
