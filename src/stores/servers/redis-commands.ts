// Asks a Redis server which of its commands write, and to which keys. So those of modules and new releases are known.
import type { Redis } from 'ioredis';
import type { ServerAddress } from '../../protocol/servers.cjs';
import { type CommandTable, effectOfRedis, infoOf, keepTable, SCRIPT_CALL, tableOf } from './redis-effects.js';

/** From Redis 7, the tenth member lists the subcommands. */
type Described = [
  name: string,
  arity: number,
  flags: string[],
  first: number,
  last: number,
  step: number,
  ...unknown[],
];

/** A command that the server lacks or denies, or wrong arguments. A lost connection is thrown on. */
function unlessRefused(error: Error): undefined {
  if (error.name === 'ReplyError') return undefined;
  throw error;
}

/** Once for each server. The table is empty if it will not say. */
export async function learnCommands(client: Redis, address: ServerAddress): Promise<CommandTable> {
  const known = tableOf(address);
  if (known) return known;
  const commands = ((await client.call('COMMAND').catch(unlessRefused)) ?? []) as Described[];
  const table: CommandTable = new Map();
  const withSubcommands = commands.flatMap((one) => [one, ...((one[9] ?? []) as Described[])]);
  for (const [name, , flags, first, last, step] of withSubcommands) {
    const [writes, hasMovableKeys] = [flags.includes('write'), flags.includes('movablekeys')];
    table.set(name.toLowerCase(), { writes, hasMovableKeys, first, last, step });
  }
  keepTable(address, table);
  return table;
}

/** The keys that one command may write, as its words spell them. */
export async function keysWrittenBy(words: string[], client: Redis, table: CommandTable): Promise<string[]> {
  const { writes, hasMovableKeys, first, last } = infoOf(words, table);
  const guess = effectOfRedis(words, table).writes;
  if (!writes || SCRIPT_CALL.test(words[0] ?? '') || (first === last && !hasMovableKeys)) return guess;
  // The words go there and back as UTF-8, which keeps both their bytes and the mark of a shortened one.
  const ask = (question: string): Promise<unknown> => client.call('COMMAND', question, ...words).catch(unlessRefused);
  const flagged = (await ask('GETKEYSANDFLAGS')) as [key: string, flags: string[]][] | undefined;
  // Redis flags the streams of XREADGROUP as only read, though it moves their groups on.
  const writesAll = /^xreadgroup$/i.test(words[0] ?? '');
  if (flagged) return flagged.filter(([, flags]) => writesAll || !flags.includes('RO')).map(([key]) => key);
  // Before Redis 7, the keys that such a command only reads cannot be told from the others.
  return ((await ask('GETKEYS')) as string[] | undefined) ?? guess;
}
