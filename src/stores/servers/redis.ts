import { Redis } from 'ioredis';
import { CUT, wordOf } from '../../protocol/redis-words.cjs';
import { type Target, tlsOf } from './address.js';
import { CONNECT_MS, type Connection, type Entry, type Heading, LARGEST_MB, Refused } from './connection.js';
import { keysWrittenBy, learnCommands } from './redis-commands.js';
import { type CommandTable, FLUSH } from './redis-effects.js';

const MOST_KEYS = 100_000;
const BATCH = 500;
const LENGTHS: Record<string, string> = {
  string: 'strlen',
  list: 'llen',
  hash: 'hlen',
  set: 'scard',
  zset: 'zcard',
  stream: 'xlen',
};

/** A node of a cluster says so of a key that another node holds. */
const ELSEWHERE = /^(MOVED|ASK) /;

const bytesOf = (key: string): Buffer => Buffer.from(key, 'latin1');

/** A key's rows are its dump, the time at which it expires or 0, and words for its type and length. */
class RedisConnection implements Connection {
  readonly isAside = false;

  constructor(
    private readonly client: Redis,
    private readonly commands: CommandTable,
  ) {}

  async identity(database: string): Promise<string> {
    return `${/run_id:(\w+)/.exec(await this.client.info('server'))?.[1]}-${database}`;
  }

  /** A connection's name lasts as long as the connection does, and takes no key. Of two at once, both give way. */
  async lock(identity: string): Promise<boolean> {
    const name = `mtbisect-${identity}`;
    await this.client.client('SETNAME', name);
    return String(await this.client.client('LIST')).split(` name=${name} `).length === 2;
  }

  async checkSize(): Promise<void> {
    const keys = await this.client.dbsize();
    if (keys > MOST_KEYS) throw new Refused('too-large', `${keys} keys, and the limit is ${MOST_KEYS}`);
  }

  async list(keys?: string[]): Promise<Heading[]> {
    const names = new Set(keys);
    if (!keys)
      for await (const page of this.client.scanBufferStream({ count: BATCH }))
        for (const key of page as Buffer[]) names.add(key.toString('latin1'));
    return [...names].map((name) => ({ kind: 'key', name, shape: [] }));
  }

  async keysWrittenBy(commands: string[][], earlier: string[]): Promise<string[]> {
    const written = await Promise.all(commands.map((words) => keysWrittenBy(words, this.client, this.commands)));
    const keys = new Set(written.flat());
    if (commands.some(([name = '']) => FLUSH.test(name))) for (const name of earlier) keys.add(name);
    if ([...keys].some((key) => key.includes(CUT))) {
      const now = (await this.list()).map(({ name }) => name);
      for (const name of [...earlier, ...now]) if (keys.has(wordOf(bytesOf(name)))) keys.add(name);
    }
    return [...keys].filter((key) => !key.includes(CUT));
  }

  async read(headings: Heading[]): Promise<Entry[]> {
    const entries: Entry[] = [];
    let size = 0;
    for (let from = 0; from < headings.length; from += BATCH) {
      const batch = await Promise.all(headings.slice(from, from + BATCH).map((heading) => this.readKey(heading)));
      for (const { rows } of batch) size += rows[0]?.length ?? 0;
      if (size > LARGEST_MB * 2 ** 20) throw new Refused('too-large', `more than ${LARGEST_MB} MB, which is the limit`);
      entries.push(...batch);
    }
    return entries;
  }

  async write(entries: Entry[]): Promise<{ hadSideEffects: boolean }> {
    // A cluster refuses a transaction over keys of several slots.
    const isCluster = (await this.client.info('cluster')).includes('cluster_enabled:1');
    const transaction = isCluster ? this.client.pipeline() : this.client.multi();
    for (const { name, rows } of entries) {
      const [dump, expiry = '0'] = rows;
      if (dump === undefined) transaction.del(bytesOf(name));
      else transaction.restore(bytesOf(name), expiry, Buffer.from(dump, 'base64'), 'REPLACE', 'ABSTTL');
    }
    for (const [error] of (await transaction.exec()) ?? []) if (error) throw error;
    return { hadSideEffects: false };
  }

  async close(): Promise<void> {
    this.client.disconnect();
  }

  private async readKey(heading: Heading): Promise<Entry> {
    const { client } = this;
    const key = bytesOf(heading.name);
    const found = await Promise.all([client.dumpBuffer(key), client.pttl(key), client.type(key)]).catch(
      (error: Error) => {
        // The client was redirected too, and the other node's own checkpoint has the key.
        if (!ELSEWHERE.test(error.message)) throw error;
      },
    );
    if (!found?.[0]) return { ...heading, rows: [] };
    const [dump, left, type] = found;
    // Before Redis 7 the time can only be worked out from what is left of it.
    const expiry = left > 0 ? await client.pexpiretime(key).catch(() => Date.now() + left) : 0;
    const length = LENGTHS[type] && (await client.call(LENGTHS[type], key));
    const words = `a ${type}${length ? ` of length ${length}` : ''}`;
    return { ...heading, rows: [dump.toString('base64'), String(expiry), words] };
  }
}

export async function openRedis({ address, credentials }: Target): Promise<Redis> {
  const { host, port, socket: path, database } = address;
  const tls = tlsOf(address, credentials);
  const { user: username, password } = credentials;
  const oneAttempt = { lazyConnect: true, retryStrategy: () => null, connectTimeout: CONNECT_MS };
  const client = new Redis({ host, port, path, username, password, tls, ...oneAttempt });
  // The error event has the cause; the promise only says that the connection has closed.
  let cause: unknown;
  client.on('error', (error) => {
    cause ??= error;
  });
  try {
    await client.connect();
    await client.select(database);
  } catch (error) {
    client.disconnect();
    throw cause ?? error;
  }
  return client;
}

export async function connectRedis(target: Target): Promise<Connection> {
  const client = await openRedis(target);
  return new RedisConnection(client, await learnCommands(client, target.address));
}
