// Real servers on loopback, each in a folder of its own. Start one for a whole test file: they take seconds.
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { execa } from 'execa';

export interface TestServer {
  port: number;
  /** The URL of a database, or of a Redis database by its number, with the password. */
  url(database: string): string;
  /** Runs SQL or a Redis command with the server's own client, and gives the rows as lines. */
  run(database: string, statement: string): Promise<string>;
  stop(): Promise<void>;
}

export interface SqlServer extends TestServer {
  /** What the server's own tool writes of a database. */
  dump(database: string): Promise<string>;
}

export const USER = 'app';
export const PASSWORD = 'sesame-4711';
const IS_ROOT = process.getuid?.() === 0;

export function freePort() {
  return new Promise<number>((resolve) => {
    const server = net.createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address() as net.AddressInfo;
      server.close(() => resolve(port));
    });
  });
}

export const newFolder = () => fs.mkdtempSync(path.join(os.tmpdir(), 'mtb-server-'));

/** `isUp` throws until the server answers. */
export async function serve(folder: string, argv: string[], isUp: () => Promise<unknown>, owner = {}) {
  const [program = '', ...args] = argv;
  const child = execa(program, args, { reject: false, all: true, cwd: folder, ...owner });
  let ended: string | undefined;
  child.then(({ all, message }) => {
    ended = `${program} ended: ${all || message}`;
  });
  while (!(await isUp().then(Boolean, () => false))) {
    if (ended) throw new Error(ended);
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  return async () => {
    // Unlike SIGTERM, this does not wait for the clients.
    child.kill(program.endsWith('postgres') ? 'SIGQUIT' : 'SIGKILL');
    await child;
    fs.rmSync(folder, { recursive: true, force: true });
  };
}

/** `app` is its superuser. With a certificate and its key, it speaks TLS too. */
export async function startPostgres(tls?: { cert: string; key: string }): Promise<SqlServer> {
  const [folder, port] = [newFolder(), await freePort()];
  const versions = '/usr/lib/postgresql';
  const bin = fs.existsSync(versions) ? `${versions}/${fs.readdirSync(versions).sort().at(-1)}/bin/` : '';
  // PostgreSQL refuses to run as root.
  const idOf = async (flag: string) => Number((await execa('id', [flag, 'postgres'])).stdout);
  const owner = IS_ROOT ? { uid: await idOf('-u'), gid: await idOf('-g') } : undefined;
  fs.writeFileSync(path.join(folder, 'password'), PASSWORD);
  if (owner) fs.chownSync(folder, owner.uid, owner.gid);
  const flags = ['-U', USER, '-A', 'scram-sha-256', '--pwfile=password', '--no-sync', '-E', 'UTF8', '--locale=C'];
  await execa(`${bin}initdb`, ['-D', 'data', ...flags], { cwd: folder, ...owner });
  const url = (database: string) => `postgres://${USER}:${PASSWORD}@127.0.0.1:${port}/${database}`;
  const run = async (database: string, sql: string) =>
    (await execa(`${bin}psql`, ['-qAt', '-v', 'ON_ERROR_STOP=1', url(database)], { input: sql })).stdout;
  const argv = [`${bin}postgres`, '-D', 'data', '-h', '127.0.0.1', '-p', String(port), '-k', folder, '-F'];
  for (const [name, text] of Object.entries(tls ?? {})) {
    fs.writeFileSync(path.join(folder, name), text, { mode: 0o600 });
    if (owner) fs.chownSync(path.join(folder, name), owner.uid, owner.gid);
    argv.push('-c', `ssl_${name}_file=${folder}/${name}`, '-l');
  }
  // Later versions of the tool write a new key in each dump.
  const dump = async (database: string) =>
    (await execa(`${bin}pg_dump`, [url(database)])).stdout.replace(/^\\(un)?restrict .*/gm, '');
  return { port, url, run, dump, stop: await serve(folder, argv, () => run('postgres', 'select 1'), owner) };
}

/** In transaction mode, with one session for each database. */
export async function startPgBouncer(postgres: TestServer): Promise<Omit<TestServer, 'port'>> {
  const [folder, port] = [newFolder(), await freePort()];
  const own = `listen_addr = 127.0.0.1\nlisten_port = ${port}\nunix_socket_dir =\nauth_type = any\npool_mode = transaction`;
  const databases = `* = host=127.0.0.1 port=${postgres.port} user=${USER} password=${PASSWORD} pool_size=1`;
  fs.writeFileSync(path.join(folder, 'ini'), `[databases]\n${databases}\n[pgbouncer]\n${own}\n`);
  fs.chmodSync(folder, 0o755);
  const url = (database: string) => `postgres://${USER}@127.0.0.1:${port}/${database}`;
  const run = async (database: string, sql: string) => (await execa('psql', ['-qAt', url(database), '-c', sql])).stdout;
  const argv = ['/usr/sbin/pgbouncer', ...(IS_ROOT ? ['-u', 'postgres'] : []), 'ini'];
  return { url, run, stop: await serve(folder, argv, () => run('postgres', 'select 1')) };
}

/** `app` has all rights. */
export async function startMariaDb(): Promise<SqlServer> {
  const [folder, port] = [newFolder(), await freePort()];
  const common = [
    '--no-defaults',
    `--datadir=${folder}/data`,
    // A server that starts removes the temporary tables in this folder, even those of another.
    `--tmpdir=${folder}`,
    '--innodb-log-file-size=4M',
    ...(IS_ROOT ? ['--user=root'] : []),
  ];
  await execa('mariadb-install-db', [...common, '--skip-test-db']);
  const account = `'${USER}'@'127.0.0.1'`;
  fs.writeFileSync(
    path.join(folder, 'init.sql'),
    `create user ${account} identified by '${PASSWORD}';\ngrant all on *.* to ${account} with grant option;\n`,
  );
  const client = ['--no-defaults', '-NB', '-h127.0.0.1', `-P${port}`, `-u${USER}`, `-p${PASSWORD}`];
  const run = async (database: string, sql: string) =>
    (await execa('mariadb', [...client, database], { input: sql })).stdout;
  const own = [
    `--port=${port}`,
    `--socket=${folder}/socket`,
    `--init-file=${folder}/init.sql`,
    '--bind-address=127.0.0.1',
  ];
  const program = fs.existsSync('/usr/sbin/mariadbd') ? '/usr/sbin/mariadbd' : 'mariadbd';
  const argv = [program, ...common, ...own, '--skip-name-resolve', '--innodb-flush-log-at-trx-commit=0'];
  const url = (database: string) => `mysql://${USER}:${PASSWORD}@127.0.0.1:${port}/${database}`;
  const flags = ['--skip-comments', '--skip-extended-insert', '--hex-blob', '--routines', '--events'];
  const dump = async (database: string) =>
    (await execa('mariadb-dump', [...client.filter((flag) => flag !== '-NB'), ...flags, database])).stdout;
  return { port, url, run, dump, stop: await serve(folder, argv, () => run('mysql', 'select 1')) };
}

export async function startRedis(...flags: string[]): Promise<TestServer> {
  const [folder, port] = [newFolder(), await freePort()];
  const client = ['-p', String(port), '-a', PASSWORD, '--no-auth-warning'];
  const run = async (database: string, commands: string) =>
    (await execa('redis-cli', [...client, '-n', database], { input: commands })).stdout;
  const argv = [
    'redis-server',
    '--port',
    String(port),
    '--bind',
    '127.0.0.1',
    '--save',
    '',
    '--requirepass',
    PASSWORD,
    ...flags,
  ];
  const url = (database: string) => `redis://:${PASSWORD}@127.0.0.1:${port}/${database}`;
  return { port, url, run, stop: await serve(folder, argv, async () => (await run('0', 'ping')) === 'PONG') };
}
