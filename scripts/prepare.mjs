// Builds, for npm's `prepare`. To install from git, npm first installs in a clone, but passes its own `--global` on:
// the clone then gets none of the packages that the build needs.
import { execSync } from 'node:child_process';
import fs from 'node:fs';

const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });

if (!fs.existsSync('node_modules/typescript')) run('npm ci --global=false --location=project --include=dev --ignore-scripts');
run('npm run --silent build');
