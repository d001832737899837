// The driver logs in to an SQL server as the tests do, but their password is not on the wire.
import { EventEmitter } from 'node:events';
import process from 'node:process';
import { URL } from 'node:url';
import { nativeModules } from '../inspect/native-modules.cjs';
import { packageOf } from '../inspect/project.cjs';
import { isInspectable, keysOf, ownValue, readMember } from '../inspect/values/members.cjs';
import { passwordOfMongoClient } from './mongo-password.cjs';
import type { Lane } from './progress.cjs';
import type { Endpoint } from './sockets.cjs';

const VARIABLES = {
  postgres: ['PGPASSWORD', 'POSTGRES_PASSWORD', 'DB_PASSWORD', 'DATABASE_PASSWORD'],
  mysql: ['MYSQL_PWD', 'MYSQL_PASSWORD', 'DB_PASSWORD', 'DATABASE_PASSWORD'],
  redis: [],
  mongodb: ['MONGODB_PASSWORD', 'MONGO_PASSWORD', 'DB_PASSWORD', 'DATABASE_PASSWORD'],
};
const SCHEMES = {
  postgres: /^postgres(ql)?:\/\//,
  mysql: /^(mysql2?|mariadb):\/\//,
  redis: /^rediss?:\/\//,
  mongodb: /^mongodb:\/\//,
};
const DEFAULT_PORTS = { postgres: 5432, mysql: 3306, redis: 6379, mongodb: 27017 };

const at = (owner: unknown, ...keys: string[]): unknown => keys.reduce((value, key) => ownValue(value, key), owner);
const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';

function passwordOfClient(client: unknown, socket: object): unknown {
  if (at(client, 'connection', 'stream') === socket) return at(client, 'password');
  return at(client, 'stream') === socket ? at(client, 'config', 'password') : undefined;
}

/** In `mariadb`, the login is a command of its own. */
function passwordOfLogin(command: unknown): unknown {
  return at(command, 'getSocket') ? at(command, 'cmdParam', 'opts', 'password') : undefined;
}

/**
 * A client of `pg` or `mysql2` emits `connect` as it reads the end of the login, and `mariadb` emits `end`. That finds
 * it in any realm or bundle, and the patch is gone before a test or an inspection could see it.
 */
export function whileHearingPassword(socket: object, hear: (password: string) => void, read: () => unknown): unknown {
  const { prototype } = EventEmitter;
  const { emit } = prototype;
  function listening(this: EventEmitter, ...args: Parameters<typeof emit>): boolean {
    const password =
      args[0] === 'end' ? passwordOfLogin(this) : args[0] === 'connect' && passwordOfClient(this, socket);
    if (isText(password)) hear(password);
    return Reflect.apply(emit, this, args);
  }
  Reflect.set(prototype, 'emit', listening);
  try {
    return read();
  } finally {
    if (prototype.emit === listening) Reflect.set(prototype, 'emit', emit);
  }
}

function passwordInUrl(text: unknown, { kind, host, port }: Endpoint, user: string | undefined): string | undefined {
  if (!isText(text) || !SCHEMES[kind].test(text) || !URL.canParse(text)) return undefined;
  const url = new URL(text);
  const isIt = url.hostname.replace(/[[\]]/g, '') === host && Number(url.port || DEFAULT_PORTS[kind]) === port;
  return isIt && decodeURIComponent(url.username) === user ? decodeURIComponent(url.password) : undefined;
}

/** postgres.js shows its settings only on the `sql` function, which a project exports by itself or inside Drizzle. */
function passwordInExports({ host, port }: Endpoint, user: string | undefined, { realm }: Lane): unknown {
  const isAmong = (list: unknown, value: unknown): boolean => Array.isArray(list) && list.includes(value);
  for (const { file, exports } of realm.modules?.() ?? nativeModules()) {
    if (packageOf(file) || !isInspectable(exports)) continue;
    for (const value of [exports, ...keysOf(exports).map((key) => readMember(exports, key))]) {
      const options = at(value, 'options') ?? at(value, '$client', 'options');
      const isIt = !host || (isAmong(at(options, 'host'), host) && isAmong(at(options, 'port'), port));
      if (isIt && at(options, 'user') === user && isText(at(options, 'pass'))) return at(options, 'pass');
    }
  }
  return undefined;
}

/** For a client that has not shown its own. */
export function passwordNearby(endpoint: Endpoint, user: string | undefined, lane: Lane): string | undefined {
  const { env } = (lane.realm.global as { process?: NodeJS.Process }).process ?? process;
  const ofUrl = Object.values(env)
    .map((value) => passwordInUrl(value, endpoint, user))
    .find(isText);
  const exported = (): unknown =>
    endpoint.kind === 'mongodb'
      ? passwordOfMongoClient(endpoint.port, user, lane)
      : passwordInExports(endpoint, user, lane);
  return ofUrl ?? [exported(), ...VARIABLES[endpoint.kind].map((name) => env[name])].find(isText);
}
