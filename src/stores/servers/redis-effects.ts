// What a Redis command does, as far as can be told without waiting for its server.
import type { ServerAddress } from '../../protocol/servers.cjs';
import { serverOf } from './address.js';
import type { Effect } from './statements.js';

/** A server's description of a command. The positions of the keys count from its name, or from the end if negative. */
export interface CommandInfo {
  writes: boolean;
  /** The positions do not tell all of its keys. */
  hasMovableKeys: boolean;
  first: number;
  last: number;
  step: number;
}

/** By the name in lower case, which for a subcommand is like `xgroup|create`. */
export type CommandTable = Map<string, CommandInfo>;

export const SCRIPT_CALL = /^(eval|evalsha|fcall)$/i;
export const FLUSH = /^flush(db|all)$/i;
const WITHOUT_KEYS =
  /^(multi|exec|discard|unwatch|script|function|s?publish|[ps]?(un)?subscribe|config|command|cluster|time|echo|ping|info|client|select|auth|hello|quit|wait|readonly|asking)$/;
const READ =
  /^[hlsxz]?(m?get(all|range|bit)?|(str)?len|exists|type|p?ttl|scan|keys|vals|(rev)?(range(by\w+)?|rank)|index|members|m?ismember|card|m?score|count|read|watch|dump)$/;

const tables = new Map<string, CommandTable>();

export const tableOf = (address: ServerAddress): CommandTable | undefined => tables.get(serverOf(address));
export const keepTable = (address: ServerAddress, table: CommandTable): void =>
  void tables.set(serverOf(address), table);

/** For a server that has not been asked, or will not say. */
function roughInfo(name: string): CommandInfo {
  const first = WITHOUT_KEYS.test(name) ? 0 : 1;
  const last = /^(del|unlink|exists|m[gs]et)$/.test(name) ? -1 : first;
  return { writes: !READ.test(name), hasMovableKeys: false, first, last, step: name === 'mset' ? 2 : 1 };
}

export function infoOf([command = '', second = '']: string[], table: CommandTable | undefined): CommandInfo {
  const name = command.toLowerCase();
  return table?.get(`${name}|${second.toLowerCase()}`) ?? table?.get(name) ?? roughInfo(name);
}

function keysAt(words: string[], { first, last, step }: CommandInfo): string[] {
  const span = first > 0 ? words.slice(first, (last < 0 ? words.length + last : last) + 1) : [];
  return span.filter((_, at) => at % step === 0);
}

/** The keys that a command names. `*` stands for all. */
export function effectOfRedis(words: string[], table?: CommandTable): Extract<Effect, { does: 'use' }> {
  const name = words[0]?.toLowerCase() ?? '';
  const verb = /^(del|unlink|getdel|flushdb|flushall)$/.test(name) ? 'removes' : undefined;
  if (FLUSH.test(name)) return { does: 'use', reads: [], writes: ['*'], verb };
  if (/^(keys|scan|dbsize|randomkey)$/.test(name)) return { does: 'use', reads: ['*'], writes: [] };
  if (SCRIPT_CALL.test(name)) return { does: 'use', reads: [], writes: words.slice(3, 3 + Number(words[2])) };
  const info = infoOf(words, table);
  const keys = keysAt(words, info);
  return info.writes ? { does: 'use', reads: [], writes: keys, verb } : { does: 'use', reads: keys, writes: [] };
}
