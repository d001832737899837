import type { Note } from '../../model/note.js';
import type { Progress } from '../../model/progress.js';
import type { Exceptions } from '../../model/restoration.js';
import type { Run } from '../../model/run.js';
import type { Refusal } from '../../model/server-use.js';
import { UsageError } from '../../model/usage-error.js';
import type { ServerAnswer, ServerRequest } from '../../protocol/servers.cjs';
import type { AgentRequests } from '../agent-requests.js';
import type { ProbeSetting, Store } from '../store.js';
import { isLocal, isNamedAsTest, parseUrl, type Target, titleOf, urlOf } from './address.js';
import { refusalOf } from './connect.js';
import { Database } from './database.js';
import { Fence } from './fence.js';
import { Locks } from './locks.js';

export interface ServersSettings {
  /** The URLs of `--restore`; false for `--no-restore`. */
  restore: string[] | false;
  /** The user's `--reset` makes the clean state for each probe. */
  hasReset: boolean;
  requests: AgentRequests;
  progress: Progress;
  tell(note: Note): void;
}

/** Some suites make a database for each test. */
const MOST_ANNOUNCED = 4;

/** The database servers that the tests turn out to use. Each is copied just before their first statement reaches it. */
export class Servers implements Store {
  readonly name = 'servers';
  readonly alwaysRestored = true;
  /** Until a warm process writes as it boots, which a restore would undo. */
  keepsWarmProcesses = true;
  readonly fence = new Fence();
  private readonly settings: ServersSettings;
  private readonly askedFor: Map<string, Target>;
  private readonly byUrl = new Map<string, Database | Refusal>();
  private readonly byIdentity = new Map<string, Database>();
  private readonly locks = new Locks();
  /** The URL of each database that has been copied, also if it is gone. */
  private readonly opened = new Set<string>();
  private readonly notes: Note[] = [];
  private readonly committedTo = new Map<string, Set<string>>();

  constructor(settings: ServersSettings) {
    this.settings = settings;
    this.askedFor = new Map((settings.restore || []).map(parseUrl).map((target) => [urlOf(target.address), target]));
  }

  get databases(): Database[] {
    return [...this.byIdentity.values()];
  }

  get isInUse(): boolean {
    return this.opened.size > 0;
  }

  get takesOneProbeAtATime(): boolean {
    return this.isInUse && !this.settings.hasReset;
  }

  /** Why this database is not put back, if it is not. */
  refusalOf(url: string): Refusal | undefined {
    const known = this.byUrl.get(url);
    if (known) return known instanceof Database ? undefined : known;
    if (this.settings.restore === false) return { why: 'switched-off' };
    if (this.askedFor.has(url)) return undefined;
    const { address } = parseUrl(url);
    if (!isLocal(address)) return { why: 'not-local' };
    return address.kind === 'redis' || isNamedAsTest(address.database) ? undefined : { why: 'not-named-test' };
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
          'Check the URL of --restore, or use --reset with a command of your own.',
        );
    }
  }

  async changes(): Promise<string[]> {
    return [...this.committedTo.values()].flatMap((entries) => [...entries]);
  }

  async restorations(): Promise<Exceptions[]> {
    return [];
  }

  async restore(setting: ProbeSetting): Promise<ProbeSetting> {
    for (const [identity, database] of this.settings.hasReset ? [] : this.byIdentity) {
      await database.restore();
      if (database.isDropped && !this.askedFor.has(database.url)) await this.forget(identity, database);
    }
    return setting;
  }

  saw({ writes = [] }: Run): void {
    for (const { server, entry } of writes.filter(({ access }) => access === 'commit'))
      this.committedTo.set(server, (this.committedTo.get(server) ?? new Set<string>()).add(entry));
  }

  /** Call it once no test runs any longer. It puts every database back, and gives what the user should know. */
  async finish(): Promise<Note[]> {
    const { notes } = this;
    for (const database of this.databases) {
      await database.finish().catch((error: unknown) => {
        const { message, nextStep = '' } = error as UsageError;
        notes.push({ code: 'server-not-put-back', cause: message, nextStep });
      });
      notes.push(...database.notes);
    }
    await this.locks.close();
    for (const [url, entries] of this.settings.hasReset ? [] : this.committedTo) {
      const refusal = this.refusalOf(url);
      if (refusal)
        notes.push({ code: 'server-not-restored', title: titleOf(url), url, entries: [...entries], refusal });
    }
    return notes;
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
    if (!address.database) return {};
    const action = request.stage === 'drop' ? 'drop' : 'use';
    if (!this.fence.admits(address, action, !this.refusalOf(urlOf(address)))) return { stop: true };
    if (request.stage === 'drop') return {};
    const { stage, credentials } = request;
    const given = this.askedFor.get(urlOf(address))?.credentials;
    const database = await this.open({ address, credentials: given?.password ? given : credentials });
    if (!(database instanceof Database)) return {};
    if (stage === 'warm' && !this.settings.hasReset) this.keepsWarmProcesses = false;
    if (stage === 'tests') await database.beforeFirstTest();
    return address.kind === 'redis' ? { log: database.log } : {};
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
    const identity = await this.locks.take(target);
    const known = this.byIdentity.get(identity);
    if (known) return known;
    const database = await Database.open(target, this.askedFor.has(urlOf(target.address)));
    this.byIdentity.set(identity, database);
    const when = this.settings.hasReset ? 'at the end' : 'before each probe and at the end';
    if (!this.opened.has(database.url) && this.opened.add(database.url).size <= MOST_ANNOUNCED) {
      const more = this.opened.size === MOST_ANNOUNCED ? ', like any further test database' : '';
      this.settings.progress.show({
        type: 'notice',
        text: `The tests use ${titleOf(database.url)}. It is put back ${when}${more} (--no-restore leaves it alone)`,
      });
    }
    for (const note of database.notes) this.settings.tell(note);
    return database;
  }
}
