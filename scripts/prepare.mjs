// Builds, for npm's `prepare`.
//
// To install from git, npm first installs in a temporary clone, and passes its own `--global` on. The clone then gets no
// packages, and a link to it takes the place of the folder that the first npm is about to fill. Both are mended here.
import { execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const INSTALL = 'npm ci --global=false --location=project --ignore-scripts --no-audit';
const run = (command, cwd) => execSync(command, { cwd, stdio: ['ignore', 2, 2] });

function replaceLinkToClone() {
  const folder = path.join(execSync('npm root --global', { encoding: 'utf8' }).trim(), 'mtbisect');
  if (!fs.existsSync(folder) || fs.realpathSync(folder) !== fs.realpathSync('.')) return;
  fs.unlinkSync(folder);
  fs.mkdirSync(folder);
  for (const file of ['package.json', 'package-lock.json']) fs.copyFileSync(file, path.join(folder, file));
  run(`${INSTALL} --prefix . --include=prod --omit=dev`, folder);
}

if (!fs.existsSync('node_modules/typescript')) run(`${INSTALL} --prefix . --include=dev`);
run('npm run --silent build');
// npm sets this in the temporary clone alone. The link of `npm link` is wanted.
if (process.env._PACOTE_NO_PREPARE_) replaceLinkToClone();
