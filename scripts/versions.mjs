// Runs the conformance suite on each supported major of the JavaScript runners, each installed in a temporary folder.
//   node scripts/versions.mjs [runner | runner@major]…
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';

const MAJORS = {
  vitest: ['2', '3', '4', '5'],
  mocha: ['8', '9', '10', '11', '12'],
  jest: ['27', '28', '29', '30'],
  jasmine: ['4', '5', '6', '7'],
  node: ['20', '22', '24'],
  bun: ['1.3', '1.4', '1.5'],
};
/** The majors that do not run on the oldest Node that mtbisect supports. */
const NEEDS_NODE = { 'vitest@5': 'node@24' };

const checkout = fileURLToPath(new URL('..', import.meta.url));

/** Node's makers publish no npm package, so it comes from conda-forge. */
async function installNode(folder, target) {
  const prefix = path.join(folder, 'node');
  const options = ['--yes', '--prefix', prefix, '--override-channels', '--channel', 'conda-forge'];
  await execa('micromamba', ['create', ...options, target.replace('node@', 'nodejs=')]).catch((error) => {
    throw error.code === 'ENOENT' ? new Error(`Install micromamba: ${target} is fetched with it.`) : error;
  });
  const bin = path.join(prefix, 'bin');
  const { stdout: version } = await execa(path.join(bin, 'node'), ['--print', 'process.versions.node']);
  return { version, bins: [bin] };
}

async function installPackage(folder, runner, target) {
  fs.writeFileSync(path.join(folder, 'package.json'), '{ "private": true }');
  await execa('npm', ['install', '--no-audit', '--no-fund', target], { cwd: folder });
  const modules = path.join(folder, 'node_modules');
  const { version } = JSON.parse(fs.readFileSync(path.join(modules, runner, 'package.json'), 'utf8'));
  const { bins = [] } = NEEDS_NODE[target] ? await installNode(folder, NEEDS_NODE[target]) : {};
  return { version, modules, bins: [path.join(modules, '.bin'), ...bins] };
}

/** Returns the version that was installed, and the suite's output if it failed. */
async function check(runner, target) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'mtbisect-versions-'));
  try {
    const installing = runner === 'node' ? installNode(folder, target) : installPackage(folder, runner, target);
    const { version, modules, bins } = await installing;
    const env = { CONFORMANCE_MODULES: modules, CONFORMANCE_PATH: bins.join(path.delimiter) };
    const options = { cwd: checkout, env, preferLocal: true, all: true, reject: false };
    const { failed, all } = await execa('vitest', ['run', `test/conformance/${runner}`], options);
    return { version, failure: failed ? all : undefined };
  } catch (error) {
    return { version: 'not installed', failure: error.message };
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

const targets = Object.entries(MAJORS).flatMap(([runner, majors]) =>
  majors.map((major) => [runner, `${runner}@${major}`]),
);
const wanted = process.argv.slice(2);
const unknown = wanted.filter((word) => !targets.flat().includes(word));
if (unknown.length > 0) {
  console.error(`Unknown: ${unknown.join(', ')}. Choose from ${targets.map(([, target]) => target).join(', ')}.`);
  process.exit(2);
}

await execa('tsc', { cwd: checkout, preferLocal: true, stdio: 'inherit' });
for (const [runner, target] of targets) {
  if (wanted.length > 0 && !wanted.includes(runner) && !wanted.includes(target)) continue;
  const { version, failure } = await check(runner, target);
  console.log(`${failure ? 'FAILED' : 'passed'}  ${target.padEnd(10)}  ${version}`);
  if (failure) {
    console.error(failure);
    process.exitCode = 1;
  }
}
