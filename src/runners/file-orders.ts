import type { FileOrder } from '../model/file-order.js';
import type { Project } from '../model/project.js';
import { shuffled } from '../protocol/shuffle.cjs';

/** A polluter comes before its victim in half of all orders, so this many miss it 1 time in 64. */
const SHUFFLES = 6;

/** For a runner that takes files in the order in which they come. `unordered`: the project gives them in no fixed order. */
export function* usualFileOrders(project: Project, loaded: string[], unordered = false): Iterable<FileOrder> {
  if (project.files.length > 0) yield { kind: 'given', files: project.files };
  if (!unordered && !project.command?.listsFiles && project.files.length === 0) return;
  yield { kind: 'sorted', files: loaded.toSorted() };
  if (!unordered && !project.command?.listsFiles) return;
  // An order and its reverse put each file before each other, so they come in pairs.
  yield { kind: 'shuffled', files: loaded.toSorted().reverse() };
  for (let seed = 1; seed <= SHUFFLES / 2; seed += 1) {
    const files = shuffled(loaded, seed, String);
    yield { kind: 'shuffled', files };
    yield { kind: 'shuffled', files: files.toReversed() };
  }
}
