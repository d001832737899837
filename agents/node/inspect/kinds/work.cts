import { createHook } from 'node:async_hooks';
import { attempt } from '../attempt.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import type { Kind, State } from './kind.cjs';
import { currentOrigin, type Origin } from './origin.cjs';

const MOST_NOTED = 5000;
/** Node's resources that call back once, by what a person would call them. */
const WORK: [type: RegExp, words: string][] = [
  [/^(FSREQ|FILEHANDLECLOSEREQ)/, 'a file operation'],
  [/^(GETADDRINFO|QUERYWRAP|TCPCONNECT|PIPECONNECT|HTTPCLIENTREQUEST|undici:request)/, 'a request'],
  [/^PROCESSWRAP/, 'a child process'],
  [/^(ZLIB|PBKDF2|SCRYPT|RANDOMBYTES|KEY(PAIR)?GEN|DERIVEBITS|HASHREQ|SIGNREQ|CIPHERREQ)/, 'a computation'],
  [/^Immediate/, 'a setImmediate'],
];

/** What the project has asked Node for, and has had no answer to yet. It cannot be undone, only waited for. */
export function work(runtime: TestRuntime): Kind {
  const pending = new Map<number, { words: string; origin: Origin }>();
  let noted = 0;
  const init = (id: number, type: string): void => {
    const words = type !== 'PROMISE' && noted < MOST_NOTED && WORK.find(([pattern]) => pattern.test(type))?.[1];
    if (!words) return;
    noted += 1;
    const origin = attempt('noting work in flight', () => currentOrigin(runtime));
    if (origin) pending.set(id, { words, origin });
  };
  const over = (id: number): void => void pending.delete(id);
  const hook = runtime.process.versions.bun ? undefined : createHook({ init, before: over, destroy: over }).enable();
  const capture = (): State[] =>
    [...pending.values()].map(({ words, origin: { at, test } }) => ({
      label: `${words} started in ${at.file}:${at.line}`,
      text: 'still running',
      origin: test,
    }));
  return { name: 'work', capture, close: () => hook?.disable() };
}
