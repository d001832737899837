import type { Note } from '../../model/note.js';
import type { Progress } from '../../model/progress.js';
import type { Run } from '../../model/run.js';
import type { Refusal } from '../../model/server-use.js';
import { UsageError } from '../../model/usage-error.js';
import type { Credentials, ServerAddress, ServerAnswer, ServerRequest } from '../../protocol/servers.cjs';
import { connectionsOf } from '../../system/sockets.js';
import type { Workspace } from '../../system/workspace.js';
import type { AgentRequests } from '../agent-requests.js';
import type { ProbeSetting, RunKind, Store } from '../store.js';
import { isLocal, isNamedAsTest, parseUrl, type Target, titleOf, urlOf } from './address.js';
import { connected, refusalOf } from './connect.js';
import { Database } from './database.js';
import { Fence } from './fence.js';
import { Locks } from './locks.js';
import { type Memory, noteState } from './memory.js';
import type { Authorship } from './other-clients.js';
import { OwnServers } from './own-servers.js';
import { TestWrites } from './test-writes.js';

export interface ServersSettings {
  /** The URLs of `--restore`; false for `--no-restore`. */
  restore: string[] | false;
  /** The user's `--reset` makes the clean state for each probe. */
  hasReset: boolean;
  /** Where the runner starts. */
  root: string;
  journal: Memory;
  workspace: Workspace;
  requests: AgentRequests;
  progress: Progress;
}

/** Some suites make a database for each test. */
const MOST_ANNOUNCED = 4;
/** The probes did not all start from the state that the database has when it is clean. */
const SPOILING: Note['code'][] = [
  'server-left-changed',
  'server-not-put-back',
  'server-not-restored',
  'server-given-up',
  'schema-changed',
];

/** The database servers that the tests turn out to use. Each is copied just before their first statement reaches it. */
export class Servers implements Store {
  readonly name = 'servers';
  readonly alwaysRestored = true;
  /** Until a warm process writes as it boots, which a restore would undo. */
  keepsWarmProcesses = true;
  readonly fence: Fence;
  private readonly askedFor: Map<string, Target>;
  private readonly byUrl = new Map<string, Database | Refusal>();
  private readonly byIdentity = new Map<string, Database>();
  private readonly locks = new Locks();
  /** The URL of each database that has been copied, also if it is gone. */
  private readonly opened = new Set<string>();
  private readonly notes: Note[] = [];
  private readonly writes: TestWrites;
  private readonly ownServers: OwnServers;
  private hasMetServer = false;
  private stopsBeforeRun = 0;

  constructor(private readonly settings: ServersSettings) {
    this.fence = new Fence(settings.journal);
    this.writes = new TestWrites(settings.root, settings.hasReset);
    this.ownServers = new OwnServers(settings.journal);
    this.askedFor = new Map((settings.restore || []).map(parseUrl).map((target) => [urlOf(target.address), target]));
  }

  get databases(): Database[] {
    return [...this.byIdentity.values()].filter(({ refusal }) => !refusal);
  }

  get takesOneProbeAtATime(): boolean {
    return this.opened.size > 0 && !this.settings.hasReset;
  }

  /** Why this database is not put back, if it is not. */
  refusalOf(url: string): Refusal | undefined {
    const known = this.byUrl.get(url);
    if (known) return known instanceof Database ? known.refusal : known;
    if (this.settings.restore === false) return { why: 'switched-off' };
    if (this.askedFor.has(url)) return undefined;
    const { address } = parseUrl(url);
    if (!isLocal(address)) return { why: 'not-local' };
    return address.kind === 'redis' || isNamedAsTest(address.database) || this.isOwn(url)
      ? undefined
      : { why: 'not-named-test' };
  }

  /** Whether the tests have started the server of this database. */
  isOwn(url: string): boolean {
    return this.ownServers.has(parseUrl(url).address);
  }

  /** A database that is asked for is copied at once, as its client may be one that the agents do not see. */
  async checkpoint(): Promise<void> {
    const { requests, hasReset } = this.settings;
    requests.on(['boot', 'tests', 'warm', 'drop'], (request) => this.answer(request));
    for (const [url, target] of this.askedFor) {
      const opened = await this.open(target);
      if (opened instanceof Database) continue;
      // The server may be one that `--reset` starts, or the tests may know the password.
      if (hasReset || (opened.why === 'no-rights' && !target.credentials.password)) this.byUrl.delete(url);
      else
        throw new UsageError(
          `${titleOf(url)} cannot be copied: ${'detail' in opened ? opened.detail : opened.why}.`,
          opened.why === 'not-saved'
            ? 'Set XDG_CACHE_HOME to a folder that you can write to.'
            : 'Check the URL of --restore, or use --reset with a command of your own.',
        );
    }
  }

  async restore(setting: ProbeSetting): Promise<ProbeSetting> {
    for (const [identity, database] of this.settings.hasReset ? [] : this.byIdentity) {
      await database.restore(this.authorshipOf(database, true));
      if (database.isDropped && !this.askedFor.has(database.url)) await this.forget(identity, database);
    }
    return setting;
  }

  expect(kind: RunKind): void {
    this.fence.expect(kind);
    this.stopsBeforeRun = this.fence.stops;
    this.writes.expectRun();
    this.ownServers.expectRun();
  }

  saw(run: Run): void {
    this.writes.take(run);
    if (this.fence.stops > this.stopsBeforeRun) run.wasKeptAway = true;
  }

  /** Call it once no test runs any longer. It puts every database back, and gives what the user should know. */
  async finish(): Promise<Note[]> {
    const { notes } = this;
    for (const database of this.byIdentity.values()) {
      await database.finish(this.authorshipOf(database, false)).catch((error: unknown) => {
        const { message, nextStep = '' } = error as UsageError;
        notes.push({ code: 'server-not-put-back', cause: message, nextStep });
      });
      notes.push(...database.notes);
    }
    await this.locks.close();
    for (const [url, entries] of this.settings.hasReset ? [] : this.writes.committed) {
      const refusal = this.byUrl.get(url) instanceof Database || this.isOwn(url) ? undefined : this.refusalOf(url);
      if (refusal)
        notes.push({ code: 'server-not-restored', title: titleOf(url), url, entries: [...entries], refusal });
    }
    for (const url of new Set(this.fence.refused)) notes.push({ code: 'database-kept-away', title: titleOf(url) });
    if (this.hasMetServer && !notes.some(({ code }) => SPOILING.includes(code)))
      noteState(this.settings.journal, 'clean');
    return notes;
  }

  private authorshipOf(database: Database, isBeforeRun: boolean): Authorship {
    const urls = [...this.byUrl].flatMap(([url, known]) => (known === database ? url : []));
    const { port } = parseUrl(database.url).address;
    const ownConnections = (): number => connectionsOf(this.settings.workspace.processes, port);
    return { ...this.writes.of(urls, isBeforeRun), ownConnections };
  }

  /** If the tests make it anew, it is copied anew. */
  private async forget(identity: string, database: Database): Promise<void> {
    await database.finish();
    this.notes.push(...database.notes);
    this.byIdentity.delete(identity);
    for (const [url, known] of this.byUrl) if (known === database) this.byUrl.delete(url);
  }

  private async answer(request: Extract<ServerRequest, { address: unknown }>): Promise<ServerAnswer> {
    const { address } = request;
    if (!this.hasMetServer) noteState(this.settings.journal, 'spoilt');
    this.hasMetServer = true;
    this.ownServers.consider(address);
    const url = urlOf(address);
    const target = request.stage === 'drop' ? undefined : this.targetOf(address, request.credentials);
    if (target && address.kind !== 'redis')
      await this.fence.survey(address, () =>
        connected(target, async (to) => to.databases?.(), true).catch(() => undefined),
      );
    if (!address.database) return {};
    const isPutBack = this.askedFor.has(url) || (address.kind === 'redis' && !this.refusalOf(url));
    const isSafe = this.ownServers.isOfThisRun(address) || (isPutBack && target !== undefined);
    if (!this.fence.admits(address, target ? 'use' : 'drop', isSafe)) return { stop: true };
    if (!target) return {};
    const { stage } = request;
    const database = await this.open(target);
    if (!(database instanceof Database) || database.refusal) return {};
    if (stage === 'warm' && !this.settings.hasReset) this.keepsWarmProcesses = false;
    if (stage === 'tests') await database.beforeFirstTest();
    return address.kind === 'redis' ? { log: database.log } : {};
  }

  /** What `--restore` says of the password and of TLS takes the place of the tests' own. */
  private targetOf(address: ServerAddress, own: Credentials): Target {
    const given = this.askedFor.get(urlOf(address))?.credentials;
    const tls = { tls: given?.tls ?? own.tls, sslmode: given?.sslmode, sslrootcert: given?.sslrootcert };
    return { address, credentials: { ...(given?.password ? given : own), ...tls } };
  }

  private async open(target: Target): Promise<Database | Refusal> {
    const url = urlOf(target.address);
    const opened =
      this.byUrl.get(url) ??
      this.refusalOf(url) ??
      (await this.lockAndCopy(target).catch((error: unknown) => {
        if (error instanceof UsageError) throw error;
        return refusalOf(error, target);
      }));
    this.byUrl.set(url, opened);
    return opened;
  }

  private async lockAndCopy(target: Target): Promise<Database> {
    const url = urlOf(target.address);
    const warrant = this.askedFor.has(url) ? 'asked for' : this.isOwn(url) ? 'own server' : 'name';
    // The connection that holds a lock would keep the tests' server from stopping.
    const identity = warrant === 'own server' ? url : await this.locks.take(target);
    const known = this.byIdentity.get(identity);
    if (known) return known;
    const database = await Database.open(target, warrant);
    this.byIdentity.set(identity, database);
    const isNew = !this.opened.has(database.url);
    this.opened.add(database.url);
    if (isNew && this.opened.size <= MOST_ANNOUNCED && !database.isOwnServer) {
      this.settings.progress.show({
        type: 'notice',
        code: 'server-restored',
        title: titleOf(database.url),
        onlyAtEnd: this.settings.hasReset,
        isLastAnnounced: this.opened.size === MOST_ANNOUNCED,
      });
    }
    for (const note of database.notes) this.settings.progress.show({ type: 'notice', code: 'note', note });
    return database;
  }
}
