// The packages through which tests reach a database.
import type { Kind } from './recognise.cjs';

const KINDS = new Map<string, Kind>([
  ['pg', 'postgres'],
  ['pg-pool', 'postgres'],
  ['postgres', 'postgres'],
  ['mysql2', 'mysql'],
  ['mariadb', 'mysql'],
  ['mongodb', 'mongodb'],
  ['mongoose', 'mongodb'],
  ['ioredis', 'redis'],
  ['redis', 'redis'],
  ['@redis/client', 'redis'],
]);
const POOLS = ['tarn', 'sequelize-pool', 'generic-pool'];
const NAMES = [...KINDS.keys()].join('|');
const CLIENT_FILE = new RegExp(`node_modules[/\\\\](${NAMES.replace('/', '[/\\\\]')})[/\\\\](?!.*node_modules)`);
const DEPENDENCY = new RegExp(`"(?:${NAMES})"\\s*:`);

/** The kind of server whose client this file is a part of. */
export function kindServedBy(file: string): Kind | undefined {
  return KINDS.get(CLIENT_FILE.exec(file)?.[1]?.replace('\\', '/') ?? '');
}

/** Whether the objects of this package hold connections, and so mirror state that lies in a server. */
export const holdsConnections = (name = ''): boolean => KINDS.has(name) || POOLS.includes(name);

/** Whether its objects are the connections themselves. Mongoose leaves those to the package `mongodb`. */
export const makesConnections = (name: string): boolean => holdsConnections(name) && name !== 'mongoose';

export const namesClient = (manifest: string): boolean => DEPENDENCY.test(manifest);
