import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';

/** The folder and each one above it. */
export function ancestors(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestors(parent)];
}

/** The path of the nearest entry with one of these names, in the folder or above it. */
export function findUp(folder: string, ...names: string[]): string | undefined {
  return ancestors(folder)
    .flatMap((each) => names.map((name) => path.join(each, name)))
    .find(existsSync);
}

/** Whether an absolute path is this folder, or lies below it. */
export function isWithin(inner: string, folder: string): boolean {
  return ancestors(inner).includes(folder);
}

/** With `/` on every platform. */
export function relativePath(root: string, file: string): string {
  return path.relative(root, path.resolve(root, file)).split(path.sep).join('/');
}

/** Runners see real paths, so a link among the folders would make one file look like two. */
export function realRelativePath(root: string, file: string): string {
  const absolute = path.resolve(root, file);
  return relativePath(root, path.join(realpathSync(path.dirname(absolute)), path.basename(absolute)));
}
