// A Lua script may write keys that it was not given, as those of job queues do. Only the server knows which, and
// MONITOR shows each call of a script, followed by the commands that it runs.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import type { Redis } from 'ioredis';
import { wordOf } from '../../protocol/redis-words.cjs';
import type { Target } from './address.js';
import { CONNECT_MS, type Link } from './connection.js';
import { openRedis } from './redis.js';
import { type CommandTable, effectOfRedis, infoOf, SCRIPT_CALL, tableOf } from './redis-effects.js';
import type { SavedCopy } from './saved-copy.js';

/** What is found is on disk this soon, in case the run is killed. */
const SAVE_MS = 50;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', a: '\x07', b: '\b' };

/** As an agent would have logged it. */
function wordShownAs(shown: string): string {
  const word = shown.replace(/\\(?:x(..)|(.))/g, (_, hex: string | undefined, letter: string) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (ESCAPES[letter] ?? letter),
  );
  return wordOf(Buffer.from(word, 'latin1'));
}

/** Adds the writes of the tests' scripts to the log of a copy. Other programs' scripts are passed over. */
export class ScriptWatch {
  private readonly commands: CommandTable | undefined;
  /** The writes of each call as lines for the log, until it is known whose the call was. */
  private readonly unsorted = new Map<string, Set<string>>();
  private readonly sources = new Map<string, Link>();
  private call: string | undefined;
  private awaited: { token: string; resolve(): void } | undefined;
  private timer: NodeJS.Timeout | undefined;

  private constructor(
    private readonly client: Redis,
    private readonly monitor: Redis,
    { address }: Target,
    private readonly copy: SavedCopy,
  ) {
    this.commands = tableOf(address);
    monitor.on('error', () => {});
    monitor.on('monitor', (_time: string, words: string[], source: string, number: string) => {
      if (source !== 'lua') this.takeCommand(words);
      else if (number === address.database) this.takeStep(words);
    });
  }

  /** Undefined if the server does not allow it. Then only the keys that a script is given are put back. */
  static async start(target: Target, copy: SavedCopy): Promise<ScriptWatch | undefined> {
    const client = await openRedis(target);
    try {
      return new ScriptWatch(client, await client.monitor(), target, copy);
    } catch {
      client.disconnect();
      return undefined;
    }
  }

  /** From each key that a script has made up to one that it was given. */
  get links(): Link[] {
    return [...this.sources.values()];
  }

  /** Resolves when the log has all that the server has run so far, or the server is lost. */
  async catchUp(): Promise<void> {
    const token = randomUUID();
    let limit: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.awaited = { token, resolve };
      limit = setTimeout(resolve, CONNECT_MS);
      if (this.monitor.status === 'end') resolve();
      this.client.echo(token).catch(() => resolve());
    });
    clearTimeout(limit);
    this.save();
  }

  close(): void {
    clearTimeout(this.timer);
    this.monitor.removeAllListeners('monitor').disconnect();
    this.client.disconnect();
  }

  private takeCommand(words: string[]): void {
    this.call = SCRIPT_CALL.test(words[0] ?? '') ? JSON.stringify(words.map(wordShownAs)) : undefined;
    if (words[1] === this.awaited?.token) this.awaited?.resolve();
  }

  private takeStep(words: string[]): void {
    const { call } = this;
    if (call === undefined || !infoOf(words, this.commands).writes) return;
    const line = JSON.stringify(words.map(wordShownAs));
    this.unsorted.set(call, (this.unsorted.get(call) ?? new Set<string>()).add(line));
    this.timer ??= setTimeout(() => this.save(), SAVE_MS);
  }

  /** An agent logs a command before it sends it, so a call that the log lacks is not the tests'. */
  private save(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const words of this.unsorted.size > 0 ? this.copy.commands() : []) {
      const lines = [...(this.unsorted.get(JSON.stringify(words)) ?? [])];
      if (lines.length === 0) continue;
      fs.appendFileSync(this.copy.log, `${lines.join('\n')}\n`);
      const keys = lines.flatMap((line) => effectOfRedis(JSON.parse(line), this.commands).writes);
      const [source] = effectOfRedis(words).writes;
      if (source !== undefined) for (const name of keys) this.sources.set(name, { name, source });
    }
    this.unsorted.clear();
  }
}
