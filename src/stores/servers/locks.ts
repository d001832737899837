import { UsageError } from '../../model/usage-error.js';
import { type Target, titleOf, urlOf } from './address.js';
import { connect } from './connect.js';
import type { Connection } from './connection.js';

/** Keeps other runs of mtbisect away from databases. A lock lasts as long as the connection that holds it. */
export class Locks {
  private readonly holders: Connection[] = [];
  /** One connection serves a whole server, or a suite with a database for each test would use up its connections. */
  private readonly byServer = new Map<string, Connection>();
  private readonly held = new Set<string>();

  /** Gives the identity of the database, which this run may have locked before. */
  async take(target: Target): Promise<string> {
    const server = urlOf({ ...target.address, database: '' });
    const holder = this.byServer.get(server) ?? (await this.open(target, server));
    const identity = await holder.identity(target.address.database);
    if (!this.held.has(identity) && !(await holder.lock(identity)))
      throw new UsageError(
        `Another run of mtbisect is using ${titleOf(urlOf(target.address))}.`,
        'Wait until it has ended, or give this run a database of its own.',
      );
    this.held.add(identity);
    return identity;
  }

  async close(): Promise<void> {
    await Promise.all(this.holders.map((holder) => holder.close()));
  }

  private async open(target: Target, server: string): Promise<Connection> {
    const holder = await connect(target, true);
    this.holders.push(holder);
    if (holder.isAside) this.byServer.set(server, holder);
    return holder;
  }
}
