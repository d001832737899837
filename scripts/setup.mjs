// Installs what is missing, and builds. With --tests it also installs what only the tests need.
// With --layers it installs the tool that checks the layers, and does nothing else.
// It runs before any package is there, so it uses Node alone.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const checkout = fileURLToPath(new URL('..', import.meta.url));

/** Debian's names. The `rails` package itself would also pull in Debian's Node. */
const RUBY_PACKAGES = {
  'ruby-minitest': 'minitest',
  'ruby-rspec': 'rspec',
  'ruby-minitest-hooks': 'minitest-hooks',
  'ruby-rspec-retry': 'rspec-retry',
  'ruby-simplecov': 'simplecov',
  'ruby-rspec-junit-formatter': 'rspec_junit_formatter',
  'ruby-minitest-reporters': 'minitest-reporters',
  'ruby-timecop': 'timecop',
  'ruby-mocha': 'mocha',
  'ruby-activerecord': 'activerecord',
  'ruby-sqlite3': 'sqlite3',
  'ruby-railties': 'railties',
  'ruby-bundler': 'bundler',
  'ruby-pg': 'pg',
  'ruby-mysql2': 'mysql2',
  'ruby-sequel': 'sequel',
  'ruby-redis': 'redis',
  rake: 'rake',
  rubocop: 'rubocop',
};

/** Debian's names, and the module that each installs for Debian's own Python. */
const PYTHON_PACKAGES = {
  'python3-pytest': 'pytest',
  'python3-pytest-xdist': 'xdist',
  'python3-pytest-rerunfailures': 'pytest_rerunfailures.py',
  'python3-pytest-random-order': 'random_order',
  'python3-pytest-django': 'pytest_django',
  'python3-django': 'django',
  'python3-psycopg': 'psycopg',
  'python3-psycopg2': 'psycopg2',
};

/** Debian's names, and a file or folder that each installs. The tests start servers of their own from these. */
const PROGRAMS = {
  postgresql: '/usr/lib/postgresql',
  pgbouncer: '/usr/sbin/pgbouncer',
  'mariadb-server': '/usr/sbin/mariadbd',
  'redis-server': '/usr/bin/redis-server',
  ...Object.fromEntries(
    Object.entries(PYTHON_PACKAGES).map(([name, module]) => [name, `/usr/lib/python3/dist-packages/${module}`]),
  ),
};

function run(command, args, cwd = checkout) {
  execFileSync(command, args, {
    cwd,
    stdio: ['ignore', 2, 2],
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
  });
}

function installPackages(folder) {
  const changed = (file) => fs.statSync(path.join(folder, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const isLink = fs.lstatSync(path.join(folder, 'node_modules'), { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink && changed('node_modules/.package-lock.json') < changed('package-lock.json')) run('npm', ['ci'], folder);
}

function installPrograms() {
  const gems = Object.values(RUBY_PACKAGES);
  const check = 'exit ARGV.all? { |name| Gem::Specification.find_all_by_name(name).any? }';
  const hasRuby = spawnSync('ruby', ['-e', check, ...gems]).status === 0;
  if (hasRuby && Object.values(PROGRAMS).every((file) => fs.existsSync(file))) return;
  if (spawnSync('apt-get', ['--version']).error) {
    // Elsewhere the programs lie in other places, and a test says so if one is missing.
    if (hasRuby) return;
    const programs = Object.keys(PROGRAMS).join(', ');
    console.error(
      `The tests need ${programs}, and Ruby with these gems: ${gems.join(', ')}. Install them, then run this again.`,
    );
    process.exit(1);
  }
  const apt = (...args) => (process.getuid?.() === 0 ? run('apt-get', args) : run('sudo', ['apt-get', ...args]));
  apt('update', '-qq');
  apt('install', '-qq', '--yes', '--no-install-recommends', 'ruby', ...Object.keys({ ...RUBY_PACKAGES, ...PROGRAMS }));
}

const toolchains = path.join(checkout, 'test/toolchains');
if (process.argv.includes('--layers')) {
  installPackages(path.join(toolchains, 'layers'));
} else {
  installPackages(checkout);
  if (process.argv.includes('--tests')) {
    for (const name of fs.readdirSync(toolchains)) installPackages(path.join(toolchains, name));
    installPrograms();
  }
  run('npm', ['run', '--silent', 'build']);
}
