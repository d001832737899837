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

export function files({ project: { root } }: TestRuntime): Kind {
  const capture = (): State[] => {
    const states: State[] = [];
    const folders = [''];
    for (const folder of folders) {
      const entries =
        attempt('listing the files of the project', () =>
          fs.readdirSync(path.join(root, folder), { withFileTypes: true }),
        ) ?? [];
      for (const entry of entries) {
        const name = folder + entry.name;
        if (IGNORED.test(entry.name)) continue;
        if (entry.isDirectory()) folders.push(`${name}/`);
        else
          states.push(...(attempt('reading a file of the project', () => stateOf(path.join(root, name), name)) ?? []));
      }
      if (states.length + folders.length > MOST_ENTRIES) break;
    }
    return states;
  };
  // Where the listing is cut off, a file can come into it without being new, and must not be removed.
  const startedAt = Date.now() - CLOCK_SLACK_MS;
  const isNew = ({ label }: State): boolean => fs.lstatSync(path.join(root, label)).ctimeMs >= startedAt;
  const guarded = (state: State): State => ({ ...state, remove: () => isNew(state) && state.remove?.() });
  return { name: 'file', capture: () => capture().map(guarded) };
}
