// PostgreSQL's protocol, version 3.
import { Decoder, KEPT_BYTES, LONGEST_SQL, textAt } from './decoder.cjs';
import { Frames } from './frames.cjs';

const FRAMING = { headerSize: 5, bodySize: (header: Buffer) => header.readInt32BE(1) - 4 };
const typeOf = (header: Buffer): string => header.toString('latin1', 0, 1);

export class PostgresDecoder extends Decoder {
  private database: string | undefined;
  private readonly prepared = new Map<string, string>();
  // The server ends the login, each simple query and each Sync with ReadyForQuery. Counting these rounds on both sides
  // tells which of several statements under way an error is for.
  private roundsSent = 1;
  private roundsAnswered = 0;
  private roundOfLast = -1;
  /** Parsed, and not bound yet. */
  private unbound: { sql: string; round: number } | undefined;
  protected readonly outgoing = new Frames({ ...FRAMING, kept: KEPT_BYTES }, (header, body) =>
    this.fromClient(typeOf(header), body),
  );
  protected readonly incoming = new Frames({ ...FRAMING, kept: 0 }, (header) => this.fromServer(typeOf(header)));

  override sending(bytes: Buffer): void {
    if (this.database === undefined) this.startUp(bytes);
    else this.outgoing.take(bytes);
  }

  private startUp(packet: Buffer): void {
    const words = packet.toString('utf8', 8).split('\0');
    const setting = (name: string): string | undefined => words.find((_, at) => at % 2 === 1 && words[at - 1] === name);
    this.login.user = setting('user');
    this.database = setting('database') || this.login.user || '';
  }

  private fromClient(type: string, body: Buffer): void {
    if (type === 'p') this.login.usesPassword = true;
    if (type === 'Q') this.execute(textAt(body, 0)[0]);
    if (type === 'Q' || type === 'S') this.roundsSent += 1;
    if (type === 'C' && typeOf(body) === 'S') this.prepared.delete(textAt(body, 1)[0]);
    if (type === 'P') {
      const [name, next] = textAt(body, 0);
      const [sql] = textAt(body, next);
      this.prepared.set(name, sql);
      this.unbound = { sql, round: this.roundsSent };
    }
    // Bind, and not Execute, which a cursor repeats.
    if (type === 'B') this.execute(this.prepared.get(textAt(body, textAt(body, 0)[1])[0]));
  }

  private execute(sql: string | undefined, round = this.roundsSent): void {
    this.unbound = undefined;
    if (!sql) return;
    this.roundOfLast = round;
    this.listener.statement(this.database ?? '', { sql: sql.slice(0, LONGEST_SQL) });
  }

  private fromServer(type: string): void {
    if (type === 'Z') this.roundsAnswered += 1;
    if (type !== 'E') return;
    // A statement that fails as it is parsed aborts its transaction like any other.
    if (this.unbound?.round === this.roundsAnswered) this.execute(this.unbound.sql, this.roundsAnswered);
    if (this.roundOfLast === this.roundsAnswered) this.listener.refused();
  }
}
