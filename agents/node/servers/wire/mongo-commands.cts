// Which collections a command of MongoDB names.
import type { MongoCommand } from '../../../../src/protocol/servers.cjs';
import { type Field, inside, numberOf, textOf } from './bson.cjs';

type Fields = Map<string, Field>;

/** A command, and the lists of documents that were sent beside it. */
export interface Message {
  fields: Fields;
  sequences: Map<string, Fields[]>;
}

/** A command's part in one database. */
export interface Part {
  database: string;
  command: MongoCommand;
}

const OF_THE_SERVER = ['', 'admin', 'config', 'local', '$external'];
/** These touch no data, or go on with a command that was seen. */
const IGNORED =
  /^(hello|ismaster|ping|buildinfo|saslstart|saslcontinue|authenticate|logout|getnonce|endsessions|getmore|killcursors)$/i;
const WRITES = /^(insert|update|delete|findandmodify|drop|create|createindexes|dropindexes|collmod|converttocapped)$/i;

const itemsOf = (field: Field | undefined): Fields[] => [...inside(field).values()].map(inside);
const listOf = ({ fields, sequences }: Message, name: string): Fields[] =>
  sequences.get(name) ?? itemsOf(fields.get(name));

/** The collections that a pipeline joins, at any depth. */
function joinedBy(pipeline: Field | undefined): string[] {
  return itemsOf(pipeline).flatMap((stage) => {
    const join = stage.get('$lookup') ?? stage.get('$graphLookup') ?? stage.get('$unionWith');
    const options = inside(join);
    const nested = [options.get('pipeline'), ...inside(stage.get('$facet')).values()];
    return [textOf(options.get('from') ?? options.get('coll') ?? join) ?? [], ...nested.map(joinedBy)].flat();
  });
}

function outputOf(fields: Fields): Field | undefined {
  const last = itemsOf(fields.get('pipeline')).at(-1);
  const merge = last?.get('$merge');
  return last?.get('$out') ?? inside(merge).get('into') ?? merge;
}

/** An upsert or a removal hides behind the name of an update. */
function nameOf(name: string, message: Message): string {
  if (numberOf(message.fields.get('remove'))) return 'delete';
  const updates = [message.fields, ...listOf(message, 'updates')];
  return updates.some((update) => numberOf(update.get('upsert'))) ? 'upsert' : name;
}

function allPartsOf(message: Message): Part[] {
  const { fields } = message;
  const [name = '', first] = [...fields][0] ?? [];
  const own = textOf(fields.get('$db')) ?? '';
  const writing = (database: string, collection: string): Part => ({
    database,
    command: { name: nameOf(name, message), reads: [], writes: [collection] },
  });
  const writingPath = (field: Field | undefined): Part => {
    const [database = '', ...rest] = textOf(field)?.split('.') ?? [];
    return writing(database, rest.join('.'));
  };
  if (IGNORED.test(name)) return [];
  if (name === 'dropDatabase') return [writing(own, '*')];
  if (name === 'renameCollection') return [first, fields.get('to')].map(writingPath);
  if (name === 'bulkWrite') return listOf(message, 'nsInfo').map((info) => writingPath(info.get('ns')));
  const collection = textOf(first);
  if (collection && WRITES.test(name)) return [writing(own, collection)];
  const reads = [name === 'listCollections' ? '*' : (collection ?? []), joinedBy(fields.get('pipeline'))].flat();
  const reading = { database: own, command: { name, reads, writes: [] } };
  const output = outputOf(fields);
  const into = textOf(inside(output).get('coll') ?? output);
  return into ? [reading, writing(textOf(inside(output).get('db')) ?? own, into)] : [reading];
}

export function partsOf(message: Message): Part[] {
  return allPartsOf(message).filter(({ database }) => !OF_THE_SERVER.includes(database));
}
