// Turns the errors that an agent keeps from the tests into `problem` events. Whatever was thrown may be the
// project's, so it is read without running a getter, a proxy trap or a `toString`.
import { types } from 'node:util';
import type { EventBody } from '../../../src/protocol/events.cjs';

const MOST_EVENTS = 40;
const MOST_EVENTS_PER_ACTIVITY = 3;
/** After this many errors in one activity, further ones are not even described, so that a hot loop stays fast. */
const MOST_ERRORS_PER_ACTIVITY = 100;
const LONGEST_MESSAGE = 300;
const CLASS_NAME = /^\w{1,60}$/;
const ERROR_CODE = /^E[A-Z\d_]{2,60}$/;
/** Engines put values in quotes, and do not escape the quotes inside them. The name of a property is no value. */
const QUOTED = /(?<!\((?:reading|setting) [^)]*)['"`].*/s;

const { isNativeError, isProxy } = types;
const { getOwnPropertyDescriptor, getPrototypeOf } = Object;

/** The object and its prototypes, up to the first proxy. */
function prototypeChain(value: object | null): object[] {
  return value && !isProxy(value) ? [value, ...prototypeChain(getPrototypeOf(value))] : [];
}

function textProperty(chain: object[], key: string): string {
  const value: unknown = chain.map((level) => getOwnPropertyDescriptor(level, key)).find(Boolean)?.value;
  return typeof value === 'string' ? value : '';
}

/**
 * A message from other code may hold any value, so only the class and the code of such an error are shown. The
 * inspection has a context of its own, and an error that was made in this module's context is therefore the agent's.
 */
function describe(thrown: unknown, knownAsOurs: boolean): string {
  if (!isNativeError(thrown)) return `A value of type ${typeof thrown} was thrown.`;
  const chain = prototypeChain(thrown);
  const name = CLASS_NAME.exec(textProperty(chain, 'name'))?.[0] ?? 'Error';
  const code = ERROR_CODE.exec(textProperty(chain, 'code'))?.[0];
  const title = code ? `${name} (${code})` : name;
  if (!knownAsOurs && !chain.includes(Error.prototype)) return title;
  return `${title}: ${textProperty(chain, 'message').slice(0, LONGEST_MESSAGE).replace(QUOTED, '…')}`;
}

/** The problems of one lane. Each is sent once, and their number is bounded. */
export class ProblemLog {
  private readonly activities = new Map<string, { errors: number; messages: Set<string> }>();
  private sent = 0;

  constructor(private readonly send: (event: EventBody) => void) {}

  /** Never throws. `knownAsOurs` shows the message even if the error was made in another context. */
  report(during: string, thrown: unknown, { knownAsOurs = false } = {}): void {
    try {
      if (this.sent >= MOST_EVENTS) return;
      const activity = this.activities.get(during) ?? { errors: 0, messages: new Set() };
      this.activities.set(during, activity);
      activity.errors += 1;
      if (activity.errors > MOST_ERRORS_PER_ACTIVITY || activity.messages.size >= MOST_EVENTS_PER_ACTIVITY) return;
      const message = describe(thrown, knownAsOurs);
      if (activity.messages.has(message)) return;
      activity.messages.add(message);
      this.sent += 1;
      this.send({ type: 'problem', during, message });
    } catch {
      // The events are the only channel to the driver, so a failure to write one cannot be reported.
    }
  }
}
