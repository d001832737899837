import fs from 'node:fs';
import path from 'node:path';

/** All that a folder holds, by path: the text of a file, or what else the entry is. No link is followed. */
export function treeOf(top: string, passedOver = /(^|\/)(node_modules|__pycache__|\.pytest_cache)$/, folder = '') {
  const tree: Record<string, string> = {};
  for (const entry of fs.readdirSync(path.join(top, folder), { withFileTypes: true })) {
    const name = path.posix.join(folder, entry.name);
    const file = path.join(top, name);
    if (passedOver.test(name)) continue;
    if (entry.isSymbolicLink()) tree[name] = `-> ${fs.readlinkSync(file)}`;
    else if (entry.isDirectory()) Object.assign(tree, { [name]: 'a folder' }, treeOf(top, passedOver, name));
    else tree[name] = fs.readFileSync(file, 'utf8') + (fs.statSync(file).mode & 0o100 ? ' (executable)' : '');
  }
  return tree;
}
