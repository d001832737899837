// How much of the disk a copy takes, and how it sees the rest.
import fs from 'node:fs';
import path from 'node:path';
import { ecosystems } from '../ecosystems/registry.js';
import { homeFolder } from '../system/cache-folder.js';
import { ancestors, isWithin } from '../system/paths.js';
import { contentsOf, makeLink } from './entry.js';
import { isToolFolder } from './file-kinds.js';
import { gitFoldersOf } from './git.js';

const MARKS_OF_A_PROJECT = ['pnpm-workspace.yaml', ...ecosystems.flatMap(({ manifests }) => manifests)];
/** Of a folder with more entries, only the settings and the packages are seen from the copy. */
const MOST_NEIGHBOURS = 200;
/** Stands for a folder above the top, so that the copy's path is short enough for a Unix socket. */
const SHORT_NAME = '_';

const isSubmodule = (folder: string): boolean =>
  gitFoldersOf(path.join(folder, '.git')).some((each) => each.includes(`.git${path.sep}modules${path.sep}`));

/** The top of the repository around this folder; without one, of the outermost package. */
export function topOf(folder: string): string {
  const home = homeFolder();
  // A home folder may be a repository of settings, or hold a stray package.json.
  const chain = ancestors(folder).filter(
    (each) => each !== path.dirname(each) && !(home && isWithin(home, each) && each !== folder),
  );
  const has = (each: string, name: string): boolean => fs.existsSync(path.join(each, name));
  return (
    chain.find((each) => has(each, '.git') && !isSubmodule(each)) ??
    chain.findLast((each) => MARKS_OF_A_PROJECT.some((name) => has(each, name))) ??
    folder
  );
}

/** Where the copy of `top` lies in this folder of ours: as deep as the original. */
export function copyPathIn(base: string, top: string): string {
  const levels = ancestors(top).slice(1, -1);
  return path.join(base, ...levels.map(() => SHORT_NAME), path.basename(top) || SHORT_NAME);
}

/** Lets a relative path that leaves the copy reach what it would from the original, such as `../shared` or a config. */
export function linkSurroundings(top: string, copy: string): void {
  const [originals, copies] = [ancestors(top), ancestors(copy)];
  for (const [level, original] of originals.slice(1).entries()) {
    const [folder = '', way = '', inner = ''] = [copies[level + 1], originals[level], copies[level]];
    const names = contentsOf(original).map(({ name }) => name);
    const isWanted = (name: string): boolean =>
      names.length <= MOST_NEIGHBOURS || name[0] === '.' || isToolFolder(name);
    for (const name of new Set([path.basename(way), ...names.filter(isWanted)])) {
      if (name === '.git' || name === path.basename(inner)) continue;
      makeLink(name === path.basename(way) ? path.basename(inner) : path.join(original, name), path.join(folder, name));
    }
  }
}
