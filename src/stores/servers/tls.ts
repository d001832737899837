// `sslmode` and `sslrootcert`, as libpq reads them.
import fs from 'node:fs';
import path from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import { UsageError } from '../../model/usage-error.js';
import { homeFolder } from '../../system/cache-folder.js';

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];

export interface TlsSettings {
  sslmode?: string;
  sslrootcert?: string;
}

function rootOf(sslrootcert: string | undefined, isNeeded: boolean): Buffer | undefined {
  const file = sslrootcert ?? path.join(homeFolder() ?? '', '.postgresql/root.crt');
  if (fs.existsSync(file)) return fs.readFileSync(file);
  if (!isNeeded) return undefined;
  throw new UsageError(
    `The root certificate ${file} does not exist.`,
    'Name it with sslrootcert=FILE in the URL, or use sslrootcert=system.',
  );
}

/** The ways to connect, in the order in which they are tried. `false` is without TLS. */
export function tlsAttempts({ sslmode, sslrootcert }: TlsSettings, host: string): (ConnectionOptions | false)[] {
  const isOfSystem = sslrootcert === 'system';
  const mode = sslmode ?? (isOfSystem ? 'verify-full' : 'prefer');
  if (!MODES.includes(mode) || (isOfSystem && mode !== 'verify-full'))
    throw new UsageError(
      `sslmode=${mode} is not valid${isOfSystem ? ' with sslrootcert=system' : ''}.`,
      `Use ${isOfSystem ? 'verify-full' : `one of ${MODES.join(', ')}`}.`,
    );
  if (mode === 'disable') return [false];
  const ca = isOfSystem ? undefined : rootOf(sslrootcert, mode.startsWith('verify'));
  const tls: ConnectionOptions = {
    ca,
    rejectUnauthorized: isOfSystem || ca !== undefined,
    ...(mode === 'verify-full' ? { host } : { checkServerIdentity: () => undefined }),
  };
  return { allow: [false as const, tls], prefer: [tls, false as const] }[mode] ?? [tls];
}
