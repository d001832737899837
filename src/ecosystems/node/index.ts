import path from 'node:path';
import { FOLDER_FLAG } from '../../protocol/recording-setup.cjs';
import { packageFile } from '../../system/package-files.js';
import { ancestors } from '../../system/paths.js';
import type { Ecosystem } from '../ecosystem.js';
import { SCRIPT_EXTENSIONS } from './detect.js';
import { movePackageLocations } from './plug-n-play.js';
import { packageScripts } from './scripts.js';
import { withoutTaskCaches } from './task-caches.js';
import { isCheck, withoutCoverage } from './tools.js';

/** A node_modules without one of these is a fixture, which tests may write into. */
const MARK_OF_AN_INSTALL = /^\.(bin|package-lock\.json|modules\.yaml|yarn-(state\.yml|integrity)|bun)$/;

export const nodeEcosystem: Ecosystem = {
  testExtensions: SCRIPT_EXTENSIONS,
  sources: /\.([cm]?[jt]sx?|coffee|vue|svelte)$|(^|\/)(package\.json|\.mocharc\.\w+)$/,
  manifests: ['package.json'],
  dependencyFolders: ['node_modules', '.yarn', '.next', '.turbo', '.nx'],
  isInstalled: (folder, names) =>
    /(^|\/)\.yarn\/(cache|unplugged)$/.test(folder) ||
    (path.basename(folder) === 'node_modules' && names.some((name) => MARK_OF_AN_INSTALL.test(name))),
  packageStores: /^\.(pnpm|bun|store|deno)$/,
  pathHolders:
    /(^|\/)(\.bin\/[^/]+|\.pnp\.(cjs|data\.json)|\.npmrc|\.modules\.yaml|\.pnpm-workspace-state[^/]*\.json)$/,
  moveRelativePaths: movePackageLocations,
  withoutTaskCaches,
  byproducts: /(^|\/)\.nyc_output(\/|$)|\.tsbuildinfo$/,
  tempCaches: /^(tsx-|jest(_|$)|v8-compile-cache|node-compile-cache|bun-)/,
  stackLines: /^\s+at \S|^\s+❯ .*\bnode(:|_modules)|^Node\.js v/,
  commonWords: ['process', 'env', 'globalThis', 'global', 'prototype', 'js', 'ts', 'mjs', 'cjs'],
  injectionVariable: 'NODE_OPTIONS',
  recordingAdditions(folder) {
    const [node, bun] = ['preload', 'bun-preload'].map((name) => packageFile(`dist/agents/node/record/${name}.cjs`));
    return {
      NODE_OPTIONS: {
        text: `--require ${JSON.stringify(node)} ${FOLDER_FLAG}${encodeURIComponent(folder)}`,
        separator: ' ',
      },
      BUN_OPTIONS: { text: JSON.stringify(`--preload=${bun}`), separator: ' ' },
    };
  },
  withoutCoverage,
  isCheck,
  scripts: packageScripts,
  unwrap([program = '', second = '-', ...rest]) {
    if (['cross-env', 'npx'].includes(program) && !second.startsWith('-')) return [second, ...rest];
    if (program === 'npx' && ['--no', '--no-install', '-y', '--yes', '--'].includes(second)) return [program, ...rest];
    return ['pnpm', 'yarn'].includes(program) && second === 'exec' ? rest : undefined;
  },
  executableFolders: (root) => ancestors(root).map((folder) => path.join(folder, 'node_modules', '.bin')),
  // From Node 22 on, each probe then reuses the bytecode that earlier ones compiled.
  probeEnvironment: (scratch) => ({
    NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE ?? path.join(scratch, 'bytecode'),
  }),
};
