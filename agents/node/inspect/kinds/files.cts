import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../attempt.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { ABSENT } from '../values/members.cjs';
import { checksum, Described } from '../values/render.cjs';
import type { Kind, Slot, State } from './kind.cjs';

const MOST_ENTRIES = 5000;
const LARGEST_READ = 65_536;
const IGNORED = /^(node_modules|\.git|\.cache|\.yarn|\.next|\.nyc_output|coverage)$|\.log$/;
/** Source files are many and tests rarely rewrite them, so only their presence is compared. */
const CODE = /\.([cm]?[jt]sx?|map|md)$/;
const SOME_CODE = new Described('a file');

/** There is no `write`, so that a file can only be restored to what this process saw in it earlier. */
function fileSlot(file: string): Slot {
  const stat = (): fs.Stats | undefined =>
    attempt('reading the status of a file', () => fs.lstatSync(file, { throwIfNoEntry: false }));
  const bytesOf = (found: fs.Stats): Buffer | undefined =>
    found.isFile() && found.size <= LARGEST_READ ? fs.readFileSync(file) : undefined;
  return {
    read() {
      const found = stat();
      if (!found) return ABSENT;
      if (CODE.test(file)) return SOME_CODE;
      const bytes = bytesOf(found);
      return new Described(`a file of ${found.size} bytes${bytes ? ` (#${checksum(bytes.toString('latin1'))})` : ''}`);
    },
    keep() {
      const found = stat();
      if (!found) return () => fs.unlinkSync(file);
      const bytes = bytesOf(found);
      return () => bytes && fs.writeFileSync(file, bytes);
    },
  };
}

export function files({ project: { root } }: TestRuntime): Kind {
  const find = (file: string): Slot => fileSlot(path.join(root, file));
  const capture = (): State[] => {
    const states: State[] = [];
    const folders = [''];
    for (const folder of folders) {
      const entries =
        attempt('listing the files of the project', () =>
          fs.readdirSync(path.join(root, folder), { withFileTypes: true }),
        ) ?? [];
      for (const entry of entries) {
        const key = folder + entry.name;
        if (IGNORED.test(entry.name)) continue;
        if (entry.isDirectory()) folders.push(`${key}/`);
        else states.push({ key, label: key, slot: CODE.test(key) ? { read: () => SOME_CODE } : find(key) });
      }
      if (states.length + folders.length > MOST_ENTRIES) break;
    }
    return states;
  };
  return { name: 'file', capture, find };
}
