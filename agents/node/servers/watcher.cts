// Turns what the decoders find into requests and events.
import type { Socket } from 'node:net';
import process from 'node:process';
import { threadId } from 'node:worker_threads';
import type { Credentials, Query, ServerAddress } from '../../../src/protocol/servers.cjs';
import { passwordNearby, whileHearingPassword } from './passwords.cjs';
import type { Progress } from './progress.cjs';
import { keepSecret } from './secrets.cjs';
import { isServedHere } from './served-here.cjs';
import { Sites } from './sites.cjs';
import type { Endpoint, Tap } from './sockets.cjs';
import type { Statement } from './wire/decoder.cjs';
import { mayWrite } from './wire/may-write.cjs';
import { MongoDecoder } from './wire/mongo.cjs';
import { MysqlDecoder } from './wire/mysql.cjs';
import { PostgresDecoder } from './wire/postgres.cjs';
import { RedisDecoder } from './wire/redis.cjs';

type Requests = Pick<typeof import('./requests.cjs'), 'ask' | 'appendLine'>;
type Stage = 'boot' | 'tests' | 'warm';

const DECODERS = { postgres: PostgresDecoder, mysql: MysqlDecoder, redis: RedisDecoder, mongodb: MongoDecoder };
const DROP = /^\s*drop\s+database\s+(?:if\s+exists\s+)?["`]?([^"`\s;]+)/i;
const MOST_READS_REMEMBERED = 10_000;

export class Watcher {
  private readonly sites: Sites;
  /** For each address and job, the stages that the driver knows of. */
  private readonly servers = new Map<string, { stages: Set<Stage>; log?: string }>();
  private readonly reads = new Set<string>();
  private readonly sockets = new Set<Socket>();
  private readonly released = new WeakSet<Socket>();
  private connections = 0;

  constructor(
    private readonly progress: Progress,
    private readonly requests: Requests,
    private readonly report: (thrown: unknown) => void,
  ) {
    this.sites = new Sites(progress, report);
  }

  /** A test or a file has begun or ended. */
  moveOn(): void {
    this.reads.clear();
    this.sites.startAfresh();
  }

  /**
   * A pool that the leak search has put back has forgotten its connections, and never closes them. So they keep the
   * process alive only once they are used again.
   */
  releaseSockets(): void {
    for (const socket of this.sockets) {
      const { _handle: handle } = socket as { _handle?: { hasRef?(): boolean } | null };
      if (handle?.hasRef?.() !== false) this.released.add(socket.unref());
    }
  }

  open(socket: Socket, endpoint: Endpoint): Tap | undefined {
    // A server in this very thread, such as an in-memory stand-in, could not answer the driver while we wait for that.
    if (isServedHere(endpoint)) return undefined;
    this.connections += 1;
    for (const known of this.sockets) if (known.destroyed) this.sockets.delete(known);
    this.sockets.add(socket);
    const connection = `${process.pid}.${threadId}.${this.connections}`;
    let password: string | undefined;
    let isLoggingIn = endpoint.kind === 'postgres' || endpoint.kind === 'mysql';
    /** The last statement, if it was left out as a repeated read. */
    let unsent: Query | undefined;
    const credentials = (): Credentials => {
      const { user, password: onWire, usesPassword, authSource } = decoder.login;
      password ??= usesPassword ? passwordNearby(endpoint, user, this.progress.lane) : undefined;
      keepSecret(password);
      return { user, password: onWire ?? password, tls: 'encrypted' in socket || undefined, authSource };
    };
    const decoder = new DECODERS[endpoint.kind]({
      statement: (database, statement) => {
        isLoggingIn = false;
        const query = { address: { ...endpoint, database }, connection, ...statement };
        unsent = this.take(query, statement, credentials) ? undefined : query;
      },
      refused: (refusedOn = connection) => {
        if (unsent) this.progress.lane.send({ type: 'query', ...unsent });
        this.progress.lane.send({ type: 'refused', connection: refusedOn });
      },
    });
    const hear = (heard: string): void => {
      password = heard;
      keepSecret(heard);
      isLoggingIn = false;
    };
    return {
      sending: (bytes) => {
        if (this.released.delete(socket)) socket.ref();
        decoder.sending(bytes);
        keepSecret(decoder.login.password);
      },
      received: (bytes) => decoder.received(bytes),
      deliver: (toClient) => (isLoggingIn ? whileHearingPassword(socket, hear, toClient) : toClient()),
    };
  }

  /** Whether the event was sent. */
  private take(query: Query, statement: Statement, credentials: () => Credentials): boolean {
    const writes = mayWrite(statement);
    const site = writes ? this.attempt(() => this.sites.ofWrite(query.address.kind)) : undefined;
    this.sites.keepListening();
    const log = this.announce(query.address, writes, credentials);
    const database = DROP.exec(statement.sql ?? '')?.[1];
    if (database) this.attempt(() => this.requests.ask({ stage: 'drop', address: { ...query.address, database } }));
    if (log && statement.words) this.attempt(() => this.requests.appendLine(log, statement.words));
    if (!writes && this.isRepeated(query)) return false;
    this.progress.lane.send({ type: 'query', ...query, site });
    return true;
  }

  private isRepeated({ address, sql, words, command }: Query): boolean {
    // Only a query for rows: the driver needs each statement that controls a transaction.
    if (sql !== undefined && !/^\s*select\b/i.test(sql)) return false;
    if (command?.reads.length === 0) return false;
    const key = JSON.stringify([address, sql ?? words ?? command]);
    if (this.reads.has(key)) return true;
    if (this.reads.size < MOST_READS_REMEMBERED) this.reads.add(key);
    return false;
  }

  /** Gives the file that the driver wants the statements in. */
  private announce(address: ServerAddress, writes: boolean, credentials: () => Credentials): string | undefined {
    const { hasStartedTests, lane } = this.progress;
    const key = JSON.stringify([address, lane.job.events]);
    const server = this.servers.get(key) ?? { stages: new Set<Stage>() };
    this.servers.set(key, server);
    const due: Stage[] = [hasStartedTests ? 'tests' : 'boot'];
    if (writes && lane.job.mode === 'warm') due.push('warm');
    for (const stage of due.filter((one) => !server.stages.has(one))) {
      server.stages.add(stage);
      const request = { stage, address, credentials: this.attempt(credentials) ?? {} };
      server.log = this.attempt(() => this.requests.ask(request))?.log ?? server.log;
    }
    return server.log;
  }

  private attempt<Result>(action: () => Result): Result | undefined {
    try {
      return action();
    } catch (thrown) {
      this.report(thrown);
      return undefined;
    }
  }
}
