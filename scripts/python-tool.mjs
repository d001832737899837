// Runs Ruff or mypy with the given arguments. The first use installs them from conda-forge.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** mypy reads pytest's own types. */
const PACKAGES = ['ruff=0.16.9', 'mypy=2.3.0', 'pytest=9.1.1'];

const prefix = path.join(os.tmpdir(), 'mtb-conda', PACKAGES.join('+').replaceAll('=', '-'));
const ready = path.join(prefix, 'ready');

function run(program, args) {
  const env = { ...process.env, RUFF_NO_CACHE: 'true', MYPY_CACHE_DIR: path.join(prefix, 'mypy-cache') };
  const { status, error } = spawnSync(program, args, { stdio: 'inherit', env });
  if (error) console.error(`The checks of the Python agent need ${program}, which did not start: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

if (!fs.existsSync(ready)) {
  run('micromamba', ['create', '-y', '-q', '-p', prefix, '--override-channels', '-c', 'conda-forge', ...PACKAGES]);
  fs.writeFileSync(ready, '');
}
const [tool, ...args] = process.argv.slice(2);
run(path.join(prefix, 'bin', tool), args);
