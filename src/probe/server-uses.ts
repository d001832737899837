import type { Execution } from '../model/run.js';
import { MOST_USES, type ServerUse, type Verb } from '../model/server-use.js';
import { CUT } from '../protocol/redis-words.cjs';
import type { Query } from '../protocol/servers.cjs';
import { urlOf } from '../stores/servers/address.js';
import { effectOfMongo } from '../stores/servers/mongo-commands.js';
import { effectOfRedis, tableOf } from '../stores/servers/redis-effects.js';
import { type Effect, effectsOfSql } from '../stores/servers/statements.js';
import { mayWriteUnnamed } from '../stores/servers/unnamed-writes.js';
import { maskSecrets } from '../text/secrets.js';

const WEIGHT = { read: 0, write: 1, commit: 2 };

interface Transaction {
  /** The writes that wait for a commit, and the savepoints between them. Undefined outside a transaction. */
  open?: (ServerUse | string)[];
  isManual?: boolean;
  /** The writes of the last statement. */
  last: ServerUse[];
}

interface Lane {
  running?: ServerUse[];
  /** Since the last test ended. */
  between: ServerUse[];
  previous?: Execution;
}

const textOfKey = (key: string): string =>
  key
    .split(CUT)
    .map((part) => Buffer.from(part, 'latin1').toString())
    .join(CUT);

/** One use for each table or key, verb, and side of the hooks: the weightiest, and of those the first that has a line. */
function condensed(uses: ServerUse[]): ServerUse[] | undefined {
  const weightOf = ({ access, site }: ServerUse): number => 2 * WEIGHT[access] + Number(site !== undefined);
  const best = new Map<string, ServerUse>();
  for (const use of uses) {
    const key = `${use.server} ${use.verb} ${use.inHook} ${use.entry}`;
    const known = best.get(key);
    if (!known || weightOf(use) > weightOf(known)) best.set(key, use);
  }
  const all = [...best.values()].sort((left, right) => weightOf(right) - weightOf(left));
  return all.length > 0 ? all.slice(0, MOST_USES) : undefined;
}

/** Follows the transactions of a run, to tell which test read, wrote or committed what. */
export class ServerUses {
  private readonly transactions = new Map<string, Transaction>();
  private readonly lanes = new Map<string, Lane>();
  private readonly ofTest = new Map<Execution, ServerUse[]>();
  private readonly all: ServerUse[] = [];
  /** See `Run`. */
  unnamedWrites: string[] | undefined;

  start(execution: Execution): void {
    const lane = this.laneOf(execution.lane);
    // Between two tests run the hooks of both. A line tells whose, where they are in two files.
    const isEarlier = ({ site }: ServerUse): boolean =>
      site?.file === lane.previous?.test.file && site?.file !== execution.test.file;
    const between = lane.between.splice(0);
    if (lane.previous) this.ofTest.get(lane.previous)?.push(...between.filter(isEarlier));
    lane.running = lane.previous ? between.filter((use) => !isEarlier(use)) : between;
    lane.previous = execution;
    this.ofTest.set(execution, lane.running);
  }

  end(lane: string): void {
    this.laneOf(lane).running = undefined;
  }

  /** What a hook or a file that has just failed has used. */
  ofFailure(lane: string): ServerUse[] | undefined {
    return condensed(this.laneOf(lane).between);
  }

  take(name: string, { address, connection, sql, words, command, site }: Query): void {
    // A connection without a database can still name one in its statements, but there is nothing to put back.
    if (!address.database) return;
    if (sql && !this.unnamedWrites?.includes(urlOf(address)) && mayWriteUnnamed(sql))
      this.unnamedWrites = [...(this.unnamedWrites ?? []), urlOf(address)];
    const lane = this.laneOf(name);
    const transaction = this.transactions.get(`${name} ${connection}`) ?? { last: [] };
    this.transactions.set(`${name} ${connection}`, transaction);
    transaction.last = [];
    const note = (key: string, access: ServerUse['access'], verb?: Verb): ServerUse => {
      const entry = words ? maskSecrets(textOfKey(key)) : key;
      const use = {
        server: urlOf(address),
        entry,
        access,
        verb,
        site: access === 'read' ? undefined : site,
        inHook: lane.running ? undefined : true,
      };
      (lane.running ?? lane.between).push(use);
      if (access !== 'read') this.all.push(use);
      return use;
    };
    const effects = command ? [effectOfMongo(command)] : effectsOfSql(sql ?? '');
    for (const effect of words ? [effectOfRedis(words, tableOf(address))] : effects) {
      if (effect.does !== 'use') control(transaction, effect);
      else {
        for (const entry of effect.reads) note(entry, 'read');
        const writes = effect.writes.map((entry) => note(entry, transaction.open ? 'write' : 'commit', effect.verb));
        transaction.open?.push(...writes);
        transaction.last.push(...writes);
      }
    }
  }

  refused(lane: string, connection: string): void {
    const transaction = this.transactions.get(`${lane} ${connection}`);
    if (!transaction) return;
    for (const use of transaction.last) use.access = 'write';
    transaction.open &&= transaction.open.filter((held) => !transaction.last.includes(held as ServerUse));
  }

  /** Hands each test its uses, and gives the writes of the whole run. */
  finish(): ServerUse[] | undefined {
    for (const { previous, between } of this.lanes.values())
      if (previous) this.ofTest.get(previous)?.push(...between.splice(0));
    for (const [execution, uses] of this.ofTest) if (uses.length > 0) execution.uses = condensed(uses);
    return condensed(this.all);
  }

  private laneOf(name: string): Lane {
    const lane = this.lanes.get(name) ?? { between: [] };
    this.lanes.set(name, lane);
    return lane;
  }
}

function control(transaction: Transaction, effect: Exclude<Effect, { does: 'use' }>): void {
  const { open = [] } = transaction;
  if (effect.does === 'commit') for (const held of open) if (typeof held !== 'string') held.access = 'commit';
  transaction.isManual ||= effect.does === 'manual-commits';
  if (effect.does === 'savepoint') transaction.open = [...open, effect.name];
  else if (effect.does === 'rollback-to') transaction.open = open.slice(0, open.lastIndexOf(effect.name) + 1);
  else if (effect.does === 'begin') transaction.open = open;
  else transaction.open = transaction.isManual ? [] : undefined;
}
