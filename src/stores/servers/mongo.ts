import { type Db, MongoClient, MongoServerError } from 'mongodb';
import { type Target, tlsOf } from './address.js';
import {
  CONNECT_MS,
  type Connection,
  type Entry,
  type Heading,
  Refused,
  requireSmallEnough,
  sameRows,
} from './connection.js';
import { comesBack } from './mongo-bson.js';
import { MongoCollection } from './mongo-collection.js';
import { holdAlone, lockName } from './mongo-lock.js';
import { documentsAmong } from './mongo-rows.js';

const AUTHENTICATION_FAILED = 18;
/** The server keeps these itself. `system.js` holds the user's functions. */
const OF_THE_SERVER = /^system\.(?!js$)/;

/** An answer of the server is no lost connection. */
function asRefusal(error: unknown): never {
  throw error instanceof MongoServerError ? new Refused('no-rights', error.message) : error;
}

async function openClient({ address, credentials }: Target, appName?: string): Promise<MongoClient> {
  const { host = 'localhost', port, socket, database } = address;
  const { user: username, password, authSource } = credentials;
  const place = socket ? encodeURIComponent(socket) : `${host.includes(':') ? `[${host}]` : host}:${port}`;
  const tls = tlsOf(address, credentials);
  const open = (source: string): Promise<MongoClient> =>
    new MongoClient(`mongodb://${place}`, {
      ...(username && password && { auth: { username, password }, authSource: source }),
      ...(tls && { tls: true, ...tls }),
      ...(appName && { appName }),
      directConnection: true,
      serverSelectionTimeoutMS: CONNECT_MS,
    }).connect();
  // A saved copy does not say where its user is defined.
  return open(authSource ?? database)
    .catch((error: unknown) => {
      if (authSource || (error as MongoServerError).code !== AUTHENTICATION_FAILED) throw error;
      return open('admin');
    })
    .catch(asRefusal);
}

/** Collections and views are tables whose definition is one of their rows: see mongo-rows.ts. */
class Mongo implements Connection {
  readonly isAside = true;
  readonly isSchemaless = true;
  private readonly database: Db;
  private readonly clients: MongoClient[];

  constructor(
    private readonly target: Target,
    client: MongoClient,
  ) {
    this.database = client.db(target.address.database);
    this.clients = [client];
  }

  async databases(): Promise<string[]> {
    const { databases } = await this.database.admin().listDatabases({ nameOnly: true });
    return databases.map(({ name }) => name);
  }

  async identity(database: string): Promise<string> {
    const { topologyVersion } = await this.database.command({ isMaster: 1 });
    const { socket, port } = this.target.address;
    return `${topologyVersion?.processId ?? socket ?? port} ${database}`;
  }

  async lock(identity: string): Promise<boolean> {
    const name = lockName(identity);
    const client = await openClient(this.target, name);
    this.clients.push(client);
    return holdAlone(client.db('admin'), name).catch(asRefusal);
  }

  /** It also refuses a database that could not be written back exactly, before anything in it is touched. */
  async checkSize(): Promise<void> {
    const { database } = this;
    if (!(await database.command({ isMaster: 1 })).ismaster)
      throw new Refused('cannot-come-back', 'this member of the replica set takes no writes');
    requireSmallEnough(Number((await database.stats().catch(asRefusal)).dataSize));
    for (const { name, options } of await database.listCollections({}, { nameOnly: false }).toArray()) {
      if (!OF_THE_SERVER.test(name) && (options?.timeseries || options?.encryptedFields))
        throw new Refused(
          'cannot-come-back',
          `${name} is a time series or is encrypted, and cannot be written back exactly`,
        );
    }
    requireWritable(await this.read(await this.list()));
  }

  async list(): Promise<Heading[]> {
    const all = await this.database.listCollections({}, { nameOnly: true }).toArray().catch(asRefusal);
    const names = all.map(({ name }) => name).filter((name) => !OF_THE_SERVER.test(name));
    return names.sort().map((name) => ({ kind: 'table', name, shape: [] }));
  }

  async read(headings: Heading[]): Promise<Entry[]> {
    const entries: Entry[] = [];
    for (const heading of headings)
      entries.push({
        ...heading,
        rows: await new MongoCollection(this.database, heading.name).read().catch(asRefusal),
      });
    return entries;
  }

  /** Not in one transaction: a server by itself has none, and none can drop a collection. */
  async write(entries: Entry[]): Promise<{ hadSideEffects: boolean }> {
    requireWritable(entries);
    for (const { name, rows } of entries) await new MongoCollection(this.database, name).write(rows).catch(asRefusal);
    const wrong = (await this.read(entries)).find(({ rows }, at) => !sameRows(rows, entries[at]?.rows ?? []));
    if (wrong) throw new Refused('cannot-come-back', `${wrong.name} is not as it was after it has been written back`);
    return { hadSideEffects: false };
  }

  async close(): Promise<void> {
    await Promise.all(this.clients.map((client) => client.close().catch(() => undefined)));
  }
}

function requireWritable(entries: Entry[]): void {
  const odd = entries.find(({ rows }) => !documentsAmong(rows).every(comesBack));
  if (odd)
    throw new Refused('cannot-come-back', `a document in ${odd.name} has a value that cannot be written back exactly`);
}

export async function connectMongo(target: Target): Promise<Connection> {
  return new Mongo(target, await openClient(target));
}
