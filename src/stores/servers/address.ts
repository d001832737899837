import path from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import { UsageError } from '../../model/usage-error.js';
import type { Credentials, ServerAddress } from '../../protocol/servers.cjs';
import { type TlsSettings, tlsAttempts } from './tls.js';

const KINDS = {
  postgres: { title: 'PostgreSQL', port: 5432, schemes: ['postgres', 'postgresql'] },
  mysql: { title: 'MySQL', port: 3306, schemes: ['mysql', 'mysql2', 'mariadb', 'trilogy'] },
  redis: { title: 'Redis', port: 6379, schemes: ['redis', 'rediss'] },
  mongodb: { title: 'MongoDB', port: 27017, schemes: ['mongodb'] },
};
const LOOPBACK = /^(localhost|(::ffff:)?127(\.\d+){3}|::1|0\.0\.0\.0)$/i;
const USUAL_LOOPBACK = /^(127\.0\.0\.1|::1)$/;

export interface Target {
  address: ServerAddress;
  credentials: Credentials & TlsSettings;
}

export function isLocal({ socket, host = '' }: ServerAddress): boolean {
  return socket !== undefined || LOOPBACK.test(host);
}

/** A server on this machine seldom has a certificate that anyone has signed. */
export function tlsOf(address: ServerAddress, credentials: Target['credentials']): ConnectionOptions | undefined {
  if (!credentials.tls) return undefined;
  const [given] = credentials.sslmode ? tlsAttempts(credentials, address.host ?? 'localhost') : [];
  return given || { rejectUnauthorized: !isLocal(address) };
}

/** `shop_test`, `test_shop`, `shopTest` and `shop_test-3` are; `latest` and `contest` are not. */
export function isNamedAsTest(database: string): boolean {
  return /(^|[^a-z])test(s|ing|db)?($|[^a-z])/i.test(database.replace(/([a-z])([A-Z])/g, '$1 $2'));
}

/** One spelling for the usual addresses of this machine. */
export function hostInUrl(host: string): string {
  const plain = USUAL_LOOPBACK.test(host) ? 'localhost' : host.toLowerCase();
  return plain.includes(':') ? `[${plain}]` : plain;
}

/** Names a database in reports and journals, and is what `--restore` takes. */
export function urlOf({ kind, host = 'localhost', port = KINDS[kind].port, socket, database }: ServerAddress): string {
  const name = encodeURIComponent(database);
  if (socket !== undefined)
    return `${kind}://localhost/${name}?socket=${encodeURIComponent(socket).replaceAll('%2F', '/')}`;
  return `${kind}://${hostInUrl(host)}:${port}/${name}`;
}

function mongoOptionsOf({ searchParams }: URL): Credentials {
  const tls = (searchParams.get('tls') ?? searchParams.get('ssl')) === 'true' || undefined;
  return { tls, authSource: searchParams.get('authSource') ?? undefined };
}

export const serverOf = (address: ServerAddress): string => urlOf({ ...address, database: '' });

export function parseUrl(text: string): Target {
  // `postgres://user@/name` leaves the host to the query.
  const withHost = text.replace(/^([^/]+\/\/(?:[^/]*@)?)\//, '$1localhost/');
  const url = URL.canParse(withHost) ? new URL(withHost) : undefined;
  const scheme = url?.protocol.slice(0, -1) ?? '';
  const kind = (Object.keys(KINDS) as ServerAddress['kind'][]).find((name) => KINDS[name].schemes.includes(scheme));
  const database = decodeURIComponent(url?.pathname.slice(1) ?? '') || (kind === 'redis' ? '0' : '');
  if (!url || !kind || !database)
    throw new UsageError(
      'That is not the URL of a database.',
      'Give one such as postgres://USER@localhost:5432/shop, mysql://… or redis://localhost:6379/0.',
    );
  const port = Number(url.port || KINDS[kind].port);
  const folder = url.searchParams.get('host');
  const socket =
    url.searchParams.get('socket') ?? (folder?.startsWith('/') ? path.join(folder, `.s.PGSQL.${port}`) : undefined);
  const place = socket ? { socket } : { host: url.hostname.replace(/^\[|\]$/g, ''), port };
  const [user, password] = [url.username, url.password].map((part) => decodeURIComponent(part) || undefined);
  const [sslmode, sslrootcert] = ['sslmode', 'sslrootcert'].map((name) => url.searchParams.get(name) ?? undefined);
  const tls = scheme === 'rediss' || /^(require|verify)/.test(sslmode ?? '') || undefined;
  const credentials = { user, password, tls, sslmode, sslrootcert, ...(kind === 'mongodb' && mongoOptionsOf(url)) };
  return { address: { kind, ...place, database }, credentials };
}

/** `PostgreSQL`, `Redis`. */
export function kindTitleOf(url: string): string {
  return KINDS[parseUrl(url).address.kind].title;
}

/** `PostgreSQL shop_test`, `Redis 0`. */
export function titleOf(url: string): string {
  const { kind, database } = parseUrl(url).address;
  return `${KINDS[kind].title} ${database}`;
}
