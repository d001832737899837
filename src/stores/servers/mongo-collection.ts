import { type Db, type Document, MongoServerError } from 'mongodb';
import { type Exact, exactOf, fromText, textOf } from './mongo-bson.js';
import { DEFINITION_MARK, documentsAmong } from './mongo-rows.js';

/** A transaction that a test has left open holds its locks until the server ends it, by default within 90 seconds. */
const WAIT_MS = 100_000;
/** A command has at most 16 MB and 100,000 documents. */
const BATCH = { characters: 4_000_000, documents: 10_000 };
const FAILS_VALIDATION = 121;

interface Definition {
  options: Exact;
  indexes: Exact[];
}

function definitionIn([row]: string[]): Definition | undefined {
  const both = row === undefined ? undefined : fromText(row.slice(DEFINITION_MARK.length));
  return both && { options: both.get('options') as Exact, indexes: both.get('indexes') as Exact[] };
}

const without = (indexes: Exact[], others: Exact[]): Exact[] =>
  indexes.filter((index) => !others.some((other) => textOf(other) === textOf(index)));

function* batchesOf(rows: string[]): Iterable<Exact[]> {
  let [batch, size]: [Exact[], number] = [[], 0];
  for (const row of rows) {
    if (batch.length > 0 && (size + row.length > BATCH.characters || batch.length === BATCH.documents)) {
      yield batch;
      [batch, size] = [[], 0];
    }
    batch.push(fromText(row));
    size += row.length;
  }
  if (batch.length > 0) yield batch;
}

/** The driver's types do not know that `raw` gives bytes. */
const bytesOf = (documents: Document[]): Buffer[] => documents as Buffer[];

/** Reads and writes the rows of one collection or view. */
export class MongoCollection {
  constructor(
    private readonly database: Db,
    private readonly name: string,
  ) {}

  async read(): Promise<string[]> {
    const { database, name } = this;
    const [info] = bytesOf(await database.listCollections({ name }, { raw: true }).toArray());
    if (!info) return [];
    const options = (exactOf(info).get('options') as Exact | undefined) ?? new Map();
    const [collection, isView] = [database.collection(name), options.has('viewOn')];
    const indexes = bytesOf(isView ? [] : await collection.listIndexes({ raw: true }).toArray())
      .map(exactOf)
      .sort((left, right) => (String(left.get('name')) < String(right.get('name')) ? -1 : 1));
    const documents = bytesOf(isView ? [] : await collection.find({}, { raw: true, maxTimeMS: WAIT_MS }).toArray());
    const definition = textOf(new Map(Object.entries({ options, indexes })));
    return [DEFINITION_MARK + definition, ...documents.map((bytes) => bytes.toString('base64'))];
  }

  /** It is dropped only where nothing less brings it back. */
  async write(rows: string[]): Promise<void> {
    let now = await this.read();
    const [wanted, found] = [definitionIn(rows), definitionIn(now)];
    const stays = wanted && found && textOf(wanted.options) === textOf(found.options) && !wanted.options.has('capped');
    if (found && !stays) await this.run({ drop: this.name });
    if (!wanted) return;
    if (!stays) {
      await this.run({ create: this.name, ...Object.fromEntries(wanted.options) });
      now = await this.read();
    }
    const indexes = definitionIn(now)?.indexes ?? [];
    for (const index of without(indexes, wanted.indexes))
      await this.run({ dropIndexes: this.name, index: index.get('name') });
    await this.replace(documentsAmong(now), documentsAmong(rows));
    const missing = without(wanted.indexes, indexes);
    if (missing.length > 0) await this.run({ createIndexes: this.name, indexes: missing });
  }

  /** All from the first difference on, as a query without a sort gives documents in the order of their insertion. */
  private async replace(now: string[], wanted: string[]): Promise<void> {
    let same = 0;
    while (same < now.length && now[same] === wanted[same]) same += 1;
    for (const batch of batchesOf(now.slice(same))) {
      const deletes = batch.map((document) => ({ q: { _id: { $eq: document.get('_id') } }, limit: 1 }));
      await this.run({ delete: this.name, deletes });
    }
    for (const documents of batchesOf(wanted.slice(same))) {
      // A document may be older than the validator. To pass that by takes a right which few users have.
      await this.run({ insert: this.name, documents }).catch((error: unknown) => {
        if (!(error instanceof MongoServerError) || error.code !== FAILS_VALIDATION) throw error;
        const rest = documents.slice(error.errorResponse.index);
        return this.run({ insert: this.name, documents: rest, bypassDocumentValidation: true });
      });
    }
  }

  private async run(command: Document): Promise<void> {
    const { writeErrors: [refusal] = [] } = await this.database.command({ ...command, maxTimeMS: WAIT_MS });
    // The server's own message would quote the document.
    if (refusal)
      throw new MongoServerError({ ...refusal, errmsg: `${this.name} refuses a document, with error ${refusal.code}` });
  }
}
