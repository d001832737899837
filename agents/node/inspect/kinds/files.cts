import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../attempt.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import type { Kind, State } from './kind.cjs';

const MOST_ENTRIES = 5000;
const LARGEST_READ = 65_536;
/** A file system's clock is coarse. */
const CLOCK_SLACK_MS = 20;
const IGNORED = /^(node_modules|\.git|\.cache|\.yarn|\.next|\.nyc_output|coverage)$|\.log$/;
/** Source files are many and tests rarely rewrite them, so only their presence is compared. */
const CODE = /\.([cm]?[jt]sx?|map|md)$/;

/** A file is only ever put back to what this process saw of it at the start of the stretch. */
function stateOf(file: string, label: string): State[] {
  const remove = (): void => fs.unlinkSync(file);
  if (CODE.test(file)) return [{ label, text: 'a file', remove }];
  const found = fs.lstatSync(file, { throwIfNoEntry: false });
  if (!found) return [];
  const bytes = found.isFile() && found.size <= LARGEST_READ ? fs.readFileSync(file) : undefined;
  const identity = [found.size, bytes?.toString('latin1')];
  return [
    {
      label,
      text: `a file of ${found.size} bytes`,
      identity,
      remove,
      restore: bytes && (() => fs.writeFileSync(file, bytes)),
    },
  ];
}

/** `since`: where the listing is cut off, a file can come into it without being new, and must not be removed. */
function statesBelow(root: string, prefix: string, since: number): State[] {
  const states: State[] = [];
  const guarded = (file: string, state: State): State => ({
    ...state,
    remove: () => fs.lstatSync(file).ctimeMs >= since && state.remove?.(),
  });
  const folders = [''];
  for (const folder of folders) {
    const entries =
      attempt('listing the files of the project', () =>
        fs.readdirSync(path.join(root, folder), { withFileTypes: true }),
      ) ?? [];
    for (const entry of entries.filter(({ name }) => !IGNORED.test(name))) {
      const name = folder + entry.name;
      const file = path.join(root, name);
      if (entry.isDirectory()) folders.push(`${name}/`);
      else {
        const found = attempt('reading a file of the project', () => stateOf(file, prefix + name)) ?? [];
        states.push(...found.map((state) => guarded(file, state)));
      }
    }
    if (states.length + folders.length > MOST_ENTRIES) break;
  }
  // A folder can be removed only after what it holds.
  for (const name of folders.slice(1).reverse()) {
    const folder = path.join(root, name);
    states.push(guarded(folder, { label: prefix + name, text: 'a folder', remove: () => fs.rmdirSync(folder) }));
  }
  return states;
}

export function files({ project }: TestRuntime): Kind {
  const since = Date.now() - CLOCK_SLACK_MS;
  return { name: 'file', capture: () => project.folders.flatMap(([prefix, root]) => statesBelow(root, prefix, since)) };
}
