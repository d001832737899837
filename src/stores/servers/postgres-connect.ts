import path from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import pg from 'pg';
import type { Target } from './address.js';
import { CONNECT_MS } from './connection.js';
import { tlsAttempts } from './tls.js';

export const APPLICATION = 'mtbisect';

async function openWith({ address, credentials }: Target, ssl: ConnectionOptions | false): Promise<pg.Client> {
  const { socket, database } = address;
  const { host, port } = socket ? { host: path.dirname(socket), port: Number(path.extname(socket).slice(1)) } : address;
  const { user, password } = credentials;
  const own = { application_name: APPLICATION, connectionTimeoutMillis: CONNECT_MS };
  const client = new pg.Client({ host, port, database, user, password, ssl, ...own });
  // The next query reports a connection that is lost.
  client.on('error', () => {});
  await client.connect().catch(async (error: unknown) => {
    await client.end();
    throw error;
  });
  return client;
}

export async function openPostgres(target: Target): Promise<pg.Client> {
  const { address, credentials } = target;
  const { PGSSLMODE, PGSSLROOTCERT } = process.env;
  const sslmode = credentials.sslmode ?? PGSSLMODE?.replace('no-verify', 'require') ?? (credentials.tls && 'require');
  const settings = { sslmode: sslmode || undefined, sslrootcert: credentials.sslrootcert ?? PGSSLROOTCERT };
  const errors: unknown[] = [];
  for (const ssl of address.socket ? [false as const] : tlsAttempts(settings, address.host ?? 'localhost')) {
    const client = await openWith(target, ssl).catch((error: unknown) => void errors.push(error));
    if (client) return client;
  }
  throw errors.find((error) => error instanceof pg.DatabaseError) ?? errors.at(-1);
}
