// What a run of the benchmark is of: the commit, the machine, and the versions of the runners and the peers.
import os from 'node:os';
import { execa } from 'execa';
import { packageFile } from '../src/system/package-files.js';
import type { Checkouts } from './checkouts.js';
import { commitOf, hasChangedCode } from './commit.js';
import { peers } from './peers.js';
import { dialects, type RunnerName } from './suites/dialects.js';

const ROOT = packageFile('.');

async function versionOf(runner: RunnerName): Promise<string> {
  const { title, version } = dialects[runner];
  const [program = '', ...args] = version;
  const { all, failed } = await execa(program, args, { cwd: ROOT, all: true, reject: false });
  if (failed) throw new Error(`The benchmark needs ${title}, but this failed: ${version.join(' ')}`);
  return `${title} ${/\d+(\.\d+)+/.exec(all)?.[0]}`;
}

export async function describeConditions(runners: RunnerName[], checkouts: Checkouts): Promise<string> {
  const commit = `${commitOf(ROOT)}${hasChangedCode(ROOT) ? ' with uncommitted changes' : ''}`;
  const machine = `${os.type()}, ${os.availableParallelism()} cores (${os.cpus()[0]?.model.trim()})`;
  const clones = Object.values(peers).flatMap(({ clones }) =>
    checkouts.missing(clones).length === 0 ? clones.slice(0, 1) : [],
  );
  const versions = [
    `Node ${process.versions.node}`,
    ...(await Promise.all([...new Set(runners)].map(versionOf))),
    ...clones.map((name) => `${name} at ${commitOf(checkouts.pathOf(name))}`),
  ];
  return `Measured at commit ${commit} on ${machine}, with ${versions.join(', ')}.`;
}
