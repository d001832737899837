import type { Refusal } from '../../model/server-use.js';
import { maskSecrets } from '../../text/secrets.js';
import type { Target } from './address.js';
import { type Connect, type Connection, Refused } from './connection.js';

/** PostgreSQL's and MySQL's codes, and Redis's words, for a wrong password or a missing right. */
const DENIED = /^(28...|42501|ER_\w*ACCESS_DENIED\w*|NOAUTH|NOPERM|WRONGPASS|SASL)\b/;

/** A client library is loaded only once the tests have used its server. */
export const connect: Connect = async (target, aside) => {
  if (target.address.kind === 'postgres') return (await import('./postgres.js')).connectPostgres(target, aside);
  if (target.address.kind === 'mysql') return (await import('./mysql.js')).connectMysql(target, aside);
  if (target.address.kind === 'mongodb') return (await import('./mongo.js')).connectMongo(target);
  return (await import('./redis.js')).connectRedis(target);
};

/** No connection stays open between two uses: the tests may drop the database, or end its connections. */
export async function connected<Result>(
  target: Target,
  action: (connection: Connection) => Promise<Result>,
  aside = false,
): Promise<Result> {
  const connection = await connect(target, aside);
  try {
    const result = await action(connection);
    await connection.commit?.();
    return result;
  } finally {
    await connection.close();
  }
}

/** What went wrong, without the password. */
export function refusalOf(error: unknown, { credentials: { password } }: Target): Refusal & { detail: string } {
  const { code = '', message = '' } = error as NodeJS.ErrnoException;
  const detail = maskSecrets(message || code, password ? [password] : []);
  if (error instanceof Refused) return { ...error.refusal, detail } as Refusal & { detail: string };
  return { why: DENIED.test(code) || DENIED.test(message) ? 'no-rights' : 'unreachable', detail };
}
