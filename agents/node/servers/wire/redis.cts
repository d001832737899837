import { Buffer } from 'node:buffer';
import { Decoder } from './decoder.cjs';
import { RespValues } from './resp.cjs';

const SETTING_UP = /^(AUTH|HELLO|SELECT|CLIENT|INFO|PING|QUIT|RESET)$/;
/** After these, replies no longer match commands one to one. */
const UNPAIRED = /^([PS]?(UN)?SUBSCRIBE|MONITOR|CLIENT REPLY)\b/i;
const [PUSH, ERRORS] = ['>', '-!'];

const asText = (word: string | undefined): string | undefined => word && Buffer.from(word, 'latin1').toString();

export class RedisDecoder extends Decoder {
  private database = '0';
  private sent = 0;
  private answered = 0;
  private isPaired = true;
  /** These count commands from 1. */
  private lastStatement = 0;
  private lastSelect = { number: 0, databaseBefore: '0' };
  protected readonly outgoing = new RespValues(true, (_type, words) => this.command(words));
  protected readonly incoming = new RespValues(false, (type) => this.reply(type));

  override received(bytes: Buffer): void {
    if (this.isPaired) this.incoming.take(bytes);
  }

  private command(words: string[]): void {
    const [first = '', second = ''] = words;
    const name = first.toUpperCase();
    this.sent += 1;
    if (UNPAIRED.test(`${name} ${second}`)) this.isPaired = false;
    if (name === 'AUTH') this.logIn(words.slice(1));
    if (name === 'HELLO' && words[2]?.toUpperCase() === 'AUTH') this.logIn(words.slice(3, 5));
    if (name === 'SELECT' || name === 'RESET') {
      this.lastSelect = { number: this.sent, databaseBefore: this.database };
      this.database = String(Number(second));
    }
    if (SETTING_UP.test(name)) return;
    this.lastStatement = this.sent;
    this.listener.statement(this.database, { words });
  }

  private logIn(words: string[]): void {
    Object.assign(this.login, { user: asText(words.at(-2)), password: asText(words.at(-1)) });
  }

  private reply(type: string): void {
    if (type === PUSH) return;
    this.answered += 1;
    if (!ERRORS.includes(type)) return;
    if (this.answered === this.lastSelect.number) this.database = this.lastSelect.databaseBefore;
    if (this.answered === this.lastStatement) this.listener.refused();
  }
}
