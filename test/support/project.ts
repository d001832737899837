import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

export const checkout = path.resolve(import.meta.dirname, '../..');

/** A folder that is removed when the current test ends. */
export function temporaryFolder() {
  const folder = fs.mkdtempSync(path.join(fs.realpathSync(os.tmpdir()), 'mtb-test-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function writeFiles(root: string, files: Record<string, string>) {
  for (const [file, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(root, file)), { recursive: true });
    fs.writeFileSync(path.join(root, file), text);
  }
}

/** Links the packages one by one, so that the caches that runners keep in node_modules stay in the project. */
function linkPackages(root: string, from = path.join(checkout, 'node_modules')) {
  fs.mkdirSync(path.join(root, 'node_modules'), { recursive: true });
  for (const name of fs.readdirSync(from).filter((entry) => entry === '.bin' || !entry.startsWith('.'))) {
    fs.symlinkSync(path.join(from, name), path.join(root, 'node_modules', name));
  }
}

/** A project with these files and the real runners, at a path with a space in it. */
export function createProject(files: Record<string, string>, modules?: string) {
  const root = path.join(temporaryFolder(), 'my shop');
  linkPackages(root, modules);
  writeFiles(root, files);
  return root;
}

export function copyFixture(name: string) {
  const root = createProject({});
  fs.cpSync(path.join(checkout, 'fixtures', name), root, {
    recursive: true,
    filter: (source) => path.basename(source) !== 'node_modules',
  });
  return root;
}

/** The path of a package that only the tests of the CI features need. */
export const ciTool = (name: string) => path.join(checkout, 'test/toolchains/ci/node_modules', name);

/** The node_modules of a folder in test/toolchains. */
export const toolchain = (name: string) => path.join(checkout, 'test/toolchains', name, 'node_modules');

/** The variables for a command that installs packages. No other command leaves this machine. */
export const forRegistry = () => ({ NODE_EXTRA_CA_CERTS: process.env.REGISTRY_CA_CERTS });
