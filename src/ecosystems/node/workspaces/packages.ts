// The packages of a workspace, and the tasks that a selection of them comes to.
import { realpathSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { orElse } from '../../../system/or-else.js';
import { isWithin, relativePath } from '../../../system/paths.js';
import { readSettings, readSettingsIfSound, yaml } from '../../../system/settings-file.js';
import { commandLine } from '../../../text/shell.js';
import type { Task } from '../../ecosystem.js';
import { readManifest } from '../manifest.js';
import { scriptCall } from '../package-manager.js';
import { askTool } from './ask-tool.js';
import type { Selection } from './selection.js';

/** pnpm's selectors of dependencies, of dependents and of changed packages. */
const NEEDS_PNPM = /\.\.\.|\[|^!?\{/;
const PATTERN = /^\/(.+)\/$/;

interface Listing {
  packages?: string[];
}

/** The folders of the packages of the workspace whose top this is. */
function foldersBelow(root: string, tool: string): string[] {
  const workspaces = readManifest(root).workspaces as string[] | Listing | undefined;
  const ofLerna = readSettingsIfSound<Listing>(path.join(root, 'lerna.json')).packages;
  const ofManager =
    readSettings<Listing>(path.join(root, 'pnpm-workspace.yaml'), (text) => yaml().parse(text)).packages ??
    (Array.isArray(workspaces) ? workspaces : workspaces?.packages);
  const patterns = tool === 'lerna' ? (ofLerna ?? ofManager ?? ['packages/*']) : (ofManager ?? ofLerna ?? []);
  const manifests = patterns.map((pattern) => `${pattern.replace(/\/$/, '')}/package.json`);
  return globSync(manifests, { cwd: root, absolute: true, ignore: '**/node_modules/**' })
    .sort()
    .map((manifest) => realpathSync(path.dirname(manifest)))
    .filter((folder) => folder !== root);
}

async function chosenAmong(folders: string[], root: string, tool: string, selection: Selection): Promise<string[]> {
  if (tool === 'pnpm' && selection.include.some((filter) => NEEDS_PNPM.test(filter))) {
    const filters = selection.include.map((filter) => `--filter=${filter}`);
    const listed = askTool<{ path: string }[]>(['pnpm', ...filters, 'list', '--depth=-1', '--json'], root);
    return folders.filter((folder) => listed.some((one) => one.path === folder));
  }
  const { default: picomatch } = await import('picomatch');
  const fits = (folder: string, pattern: string): boolean => {
    const name = String(readManifest(folder).name ?? '');
    const place = path.posix.normalize(pattern).replace(/\/$/, '');
    // In a name `*` stands for a `/` too, and pnpm lets the scope be left out.
    const names = [name, ...(tool === 'pnpm' ? [name.replace(/^@[^/]+\//, '')] : [])].filter(Boolean);
    return (
      names.some((each) => picomatch.isMatch(each.replace('/', ':'), pattern.replaceAll('/', ':'))) ||
      picomatch.isMatch(relativePath(root, folder), place) ||
      (tool === 'npm' && isWithin(folder, path.resolve(root, place)))
    );
  };
  const include = selection.include.filter((pattern) => pattern && !pattern.startsWith('!'));
  const negated = selection.include.flatMap((pattern) => (pattern.startsWith('!') ? pattern.slice(1) : []));
  const exclude = [...selection.exclude, ...negated].filter(Boolean);
  return folders.filter(
    (folder) =>
      (include.length === 0 || include.some((pattern) => fits(folder, pattern))) &&
      !exclude.some((pattern) => fits(folder, pattern)),
  );
}

/** Each needs the same task in the packages that it depends on. */
export async function tasksOfSelection(tool: string, selection: Selection, from: string): Promise<Task[]> {
  const { script, args, include, folder: own } = selection;
  const root = own === undefined ? from : orElse(() => realpathSync(path.resolve(from, own)), from);
  const isOne = root !== from && include.length === 0;
  const folders = isOne ? [root] : await chosenAmong(foldersBelow(root, tool), root, tool, selection);
  const packages = folders.map((folder) => ({ folder, manifest: readManifest(folder) }));
  const [, pattern] = PATTERN.exec(script ?? '') ?? [];
  const isWanted = (name: string): boolean =>
    name === script || (pattern !== undefined && new RegExp(pattern).test(name));
  return packages.flatMap(({ folder, manifest: { scripts = {}, dependencies, devDependencies } }) => {
    const used = Object.keys({ ...dependencies, ...devDependencies });
    const before = packages.filter(({ manifest }) => used.includes(String(manifest.name)));
    const taskOf = (name: string, line: string): Task => ({
      ...{ id: `${folder}#${name}`, name, folder, line },
      needs: before.map((other) => `${other.folder}#${name}`),
    });
    if (script === undefined)
      return args.length > 0 ? taskOf('exec', commandLine({ argv: args, env: {} }, 'posix')) : [];
    return Object.keys(scripts)
      .filter(isWanted)
      .map((name) => taskOf(name, scriptCall(folder, name, args)));
  });
}
