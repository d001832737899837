import type { Verb } from '../../model/server-use.js';
import type { MongoCommand } from '../../protocol/servers.cjs';
import type { Effect } from './statements.js';

const CONTROLS = new Map<string, 'begin' | 'commit' | 'rollback'>([
  ['startTransaction', 'begin'],
  ['commitTransaction', 'commit'],
  ['abortTransaction', 'rollback'],
]);
const VERBS: [RegExp, Verb][] = [
  [/^insert$/, 'adds'],
  [/^(delete|drop|dropDatabase)$/, 'removes'],
  [/^(update|findAndModify|create|createIndexes|dropIndexes|collMod)$/i, 'changes'],
];

export function effectOfMongo({ name, reads, writes }: MongoCommand): Effect {
  const does = CONTROLS.get(name);
  return does ? { does } : { does: 'use', reads, writes, verb: VERBS.find(([names]) => names.test(name))?.[1] };
}
