// MongoDB's wire protocol: OP_MSG, and the OP_QUERY that opens a connection.
import { type Field, fieldsOf, inside, numberOf, textOf } from './bson.cjs';
import { Decoder, textAt } from './decoder.cjs';
import { Frames } from './frames.cjs';
import { type Message, partsOf } from './mongo-commands.cjs';

const [OP_QUERY, OP_COMPRESSED, OP_MSG] = [2004, 2012, 2013];
const HAS_CHECKSUM = 1;
const FRAMING = { headerSize: 16, bodySize: (header: Buffer) => header.readInt32LE(0) - 16 };
/** A reply says near its start that it is an error. */
const KEPT_OF_REPLY = 1000;

/** The database of each open transaction. One belongs to a session, and may go on over any connection of the pool. */
const transactions = new Map<string, string>();

function messageOf(body: Buffer): Message {
  const message: Message = { fields: new Map(), sequences: new Map() };
  const end = body.length - (body.readUInt32LE(0) & HAS_CHECKSUM ? 4 : 0);
  for (let at = 4; at + 5 <= end; at += 1 + body.readUInt32LE(at + 1)) {
    const section = body.subarray(at + 1, at + 1 + body.readUInt32LE(at + 1));
    if (body[at] === 0) message.fields = fieldsOf(section);
    else message.sequences.set(...sequenceOf(section));
  }
  return message;
}

function sequenceOf(section: Buffer): [name: string, documents: Map<string, Field>[]] {
  const [name, start] = textAt(section, 4);
  const documents: Map<string, Field>[] = [];
  for (let at = start; at < section.length; at += section.readUInt32LE(at) || Infinity)
    documents.push(fieldsOf(section.subarray(at)));
  return [name, documents];
}

/** A write outside a transaction has a number too, so that it can be retried. */
function transactionOf({ fields }: Message): string | undefined {
  if (!fields.has('autocommit')) return undefined;
  return [inside(fields.get('lsid')).get('id'), fields.get('txnNumber')]
    .map((id) => id?.value.toString('hex'))
    .join('.');
}

export class MongoDecoder extends Decoder {
  private last: { request: number; transaction?: string } | undefined;
  // Clients put `$db` after the documents, so the whole of a command is needed.
  protected readonly outgoing = new Frames({ ...FRAMING, kept: Infinity }, (header, body) =>
    this.fromClient(header, body),
  );
  protected readonly incoming = new Frames({ ...FRAMING, kept: KEPT_OF_REPLY }, (header, body) =>
    this.fromServer(header, body),
  );

  private fromClient(header: Buffer, body: Buffer): void {
    const code = header.readInt32LE(12);
    if (code === OP_COMPRESSED) throw new Error('A compressed connection to MongoDB cannot be watched.');
    // Flags, a collection's name and two counts come before the query.
    if (code === OP_QUERY) this.logIn(fieldsOf(body.subarray(textAt(body, 4)[1] + 8)));
    if (code !== OP_MSG) return;
    const message = messageOf(body);
    this.logIn(message.fields);
    this.command(message, header.readInt32LE(4));
  }

  private command(message: Message, request: number): void {
    const transaction = transactionOf(message);
    const within = transaction ? { connection: transaction } : {};
    const tell = (database: string, name: string): void =>
      this.listener.statement(database, { command: { name, reads: [], writes: [] }, ...within });
    const ending = ['commitTransaction', 'abortTransaction'].find((name) => message.fields.has(name));
    if (transaction && ending) {
      const database = transactions.get(transaction);
      transactions.delete(transaction);
      if (database) tell(database, ending);
    }
    for (const { database, command } of partsOf(message)) {
      if (transaction && !transactions.has(transaction)) {
        transactions.set(transaction, database);
        tell(database, 'startTransaction');
      }
      this.last = { request, transaction };
      this.listener.statement(database, { command, ...within });
    }
  }

  /** SCRAM's first message names the user. It is a command of its own, or rides on the handshake. */
  private logIn(fields: Map<string, Field>): void {
    const start = fields.has('saslStart') ? fields : inside(fields.get('speculativeAuthenticate'));
    const user = /^n,,n=([^,]*)/.exec(textOf(start.get('payload')) ?? '')?.[1];
    if (user === undefined) return;
    this.login.user = user.replaceAll('=2C', ',').replaceAll('=3D', '=');
    this.login.authSource = textOf(start.get('$db') ?? start.get('db'));
    this.login.usesPassword = true;
  }

  private fromServer(header: Buffer, body: Buffer): void {
    if (header.readInt32LE(12) !== OP_MSG || header.readInt32LE(8) !== this.last?.request) return;
    const { fields } = messageOf(body);
    // A batch with an error may still have written some of its documents.
    const wroteNothing = fields.has('writeErrors') && numberOf(fields.get('n')) === 0;
    if (wroteNothing || numberOf(fields.get('ok')) === 0) this.listener.refused(this.last.transaction);
  }
}
