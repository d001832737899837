// The protocol of MySQL and MariaDB, from version 4.1.
import { Decoder, KEPT_BYTES, LONGEST_SQL } from './decoder.cjs';
import { Frames } from './frames.cjs';
import { type Account, accountAt, accountOfHandshake, CAPABILITY, sqlOfQuery } from './mysql-fields.cjs';

const bodySize = (header: Buffer): number => header.readUIntLE(0, 3);
const FULL_PACKET = 0xffffff;
const COMMAND = { quit: 1, initDb: 2, query: 3, changeUser: 17, prepare: 22, execute: 23, longData: 24, close: 25 };
/** MariaDB's execution with many rows of parameters. */
const BULK_EXECUTE = 0xfa;
/** MariaDB's id for the statement that was prepared last, so that a client need not wait for the real one. */
const LAST_PREPARED = 0xffffffff;
const UNANSWERED = [COMMAND.quit, COMMAND.longData, COMMAND.close];
const [OK, END, ERROR] = [0, 0xfe, 0xff];
const USE = /(?:^|;)\s*use\s+`?([^`;\s]+)`?\s*(?=;|$)/gi;
const STRING = /'(?:[^'\\]|\\.)*(?:'|$)|"(?:[^"\\]|\\.)*(?:"|$)/gs;

/** A command that awaits its answer. */
interface Exchange {
  /** The number of the answer's first packet. */
  answerAt: number;
  databaseBefore: string;
  preparing?: string;
}

export class MysqlDecoder extends Decoder {
  private database = '';
  private capabilities: number | undefined;
  private readonly prepared = new Map<number, string>();
  private readonly awaited: Exchange[] = [];
  private ofLastStatement: Exchange | undefined;
  private lastSent = { number: 0, size: 0 };
  /** The packets' numbers have wrapped round in the middle of an answer. */
  private isWrapping = false;
  protected readonly outgoing = new Frames({ headerSize: 4, bodySize, kept: KEPT_BYTES }, (header, body) =>
    this.fromClient(header.readUInt8(3), bodySize(header), body),
  );
  protected readonly incoming = new Frames({ headerSize: 4, bodySize, kept: 5 }, (header, body) =>
    this.fromServer(header.readUInt8(3), body),
  );

  private fromClient(number: number, size: number, body: Buffer): void {
    const previous = this.lastSent;
    this.lastSent = { number, size };
    const newest = this.awaited.at(-1);
    if (this.capabilities === undefined) {
      this.capabilities = body.readUInt32LE(0);
      if (this.capabilities & CAPABILITY.compress) throw new Error('A compressed MySQL connection cannot be read.');
      this.logIn(accountOfHandshake(body));
    } else if (previous.size === FULL_PACKET && newest) newest.answerAt = number + 1;
    else if (number === 0 && (previous.number !== 255 || previous.size === 0)) this.command(body, this.capabilities);
  }

  private logIn({ database, ...login }: Account): void {
    Object.assign(this.login, login);
    this.database = database;
  }

  private command(body: Buffer, capabilities: number): void {
    const [code = COMMAND.quit] = body;
    const exchange: Exchange = { answerAt: 1, databaseBefore: this.database };
    if (!UNANSWERED.includes(code)) this.awaited.push(exchange);
    if (code === COMMAND.initDb) this.database = body.toString('utf8', 1);
    if (code === COMMAND.changeUser) this.logIn(accountAt(body, 1));
    if (code === COMMAND.query) this.execute(sqlOfQuery(body, capabilities), exchange);
    if (code === COMMAND.prepare) {
      exchange.preparing = body.toString('utf8', 1);
      this.prepared.set(LAST_PREPARED, exchange.preparing);
    }
    if (code === COMMAND.execute || code === BULK_EXECUTE)
      this.execute(this.prepared.get(body.readUInt32LE(1)) ?? '', exchange);
    if (code === COMMAND.close) this.prepared.delete(body.readUInt32LE(1));
  }

  private execute(sql: string, exchange: Exchange): void {
    const bare = /\buse\s/i.test(sql) ? sql.replace(STRING, "''") : '';
    const uses = [...bare.matchAll(USE)];
    if (uses[0]?.index === 0) this.database = uses[0][1] ?? '';
    if (uses.length > 0 ? /[^\s;]/.test(bare.replace(USE, '')) : sql) {
      this.ofLastStatement = exchange;
      this.listener.statement(this.database, { sql: sql.slice(0, LONGEST_SQL) });
    }
    this.database = uses.at(-1)?.[1] ?? this.database;
  }

  private fromServer(number: number, body: Buffer): void {
    const [mark] = body;
    const isFirst = number === this.awaited[0]?.answerAt && !this.isWrapping;
    this.isWrapping = number === 0 && mark !== END && mark !== ERROR;
    const exchange = isFirst ? this.awaited.shift() : undefined;
    if (!exchange) return;
    if (mark === OK && exchange.preparing) this.prepared.set(body.readUInt32LE(1), exchange.preparing);
    // An error further on in an answer leaves the statements before it done.
    if (mark !== ERROR || this.awaited.length > 0) return;
    this.database = exchange.databaseBefore;
    if (exchange.preparing) this.execute(exchange.preparing, exchange);
    if (exchange === this.ofLastStatement) this.listener.refused();
  }
}
