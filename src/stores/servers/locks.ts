import { createHash } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import { UsageError } from '../../model/usage-error.js';
import { serverOf, type Target, titleOf, urlOf } from './address.js';
import { connect } from './connect.js';
import type { Connection } from './connection.js';

type Holder = Pick<Connection, 'close'>;

/** Linux frees a socket of such a name with its process, however that ends. Elsewhere nothing is locked. */
async function lockOnThisMachine(identity: string, holders: Holder[]): Promise<boolean> {
  if (process.platform !== 'linux') return true;
  const name = `\0mtbisect-${createHash('sha256').update(identity).digest('hex')}`;
  const server = net.createServer().listen(name).unref();
  holders.push({ close: async () => void server.close() });
  return once(server, 'listening').then(
    () => true,
    () => false,
  );
}

/** Keeps other runs of mtbisect away from databases. A lock lasts as long as the connection that holds it. */
export class Locks {
  private readonly holders: Holder[] = [];
  /** One connection serves a whole server, or a suite with a database for each test would use up its connections. */
  private readonly byServer = new Map<string, Connection>();
  private readonly held = new Set<string>();

  /** Gives the identity of the database, which this run may have locked before. */
  async take(target: Target): Promise<string> {
    const server = serverOf(target.address);
    const holder = this.byServer.get(server) ?? (await this.open(target, server));
    const identity = await holder.identity(target.address.database);
    const lock = async (): Promise<boolean> =>
      (await holder.isPooled?.()) ? lockOnThisMachine(identity, this.holders) : holder.lock(identity);
    if (!this.held.has(identity) && !(await lock()))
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
