import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { Entry } from '../../core/catalogue.cjs';
import type { Session } from '../../core/session.cjs';
import type { Declaration } from './collector.cjs';
import { bunTest, type Callback } from './runtime.cjs';

const IN_FILE = ['toMatchSnapshot', 'toThrowErrorMatchingSnapshot'];
const INLINE = ['toMatchInlineSnapshot', 'toThrowErrorMatchingInlineSnapshot'];

/** How many snapshots the test may have. A key is its name, perhaps a hint, and a count. */
function storedFor({ node, test }: Entry<Declaration>, session: Session): number {
  const { dir, base } = path.parse(session.absolute(test.file));
  const file = path.join(dir, '__snapshots__', `${base}.snap`);
  if (!existsSync(file)) return 0;
  // The title of a row may not be quite the one that Bun gives it.
  if (node.inTable) return Infinity;
  const key = `exports[\`${test.name.join(' ').replace(/[`\\]|\$\{/g, '\\$&')}`;
  return readFileSync(file, 'utf8').split(key).length - 1;
}

/**
 * Bun writes each snapshot that is missing unless CI is set, and setting that would change what tests do. So a
 * matcher that has nothing to compare with passes, as it would have, without being called.
 */
export function preventSnapshotWrites(session: Session, current: () => Entry<Declaration> | undefined): void {
  const matchers = Object.getPrototypeOf(bunTest.expect(0)) as Record<string, Callback>;
  const guard = (name: string, isStored: (args: unknown[]) => boolean): void => {
    const matcher = matchers[name];
    matchers[name] = function (this: unknown, ...args) {
      return isStored(args) ? matcher?.apply(this, args) : undefined;
    };
  };
  const used = new WeakMap<object, number>();
  const nextIsStored = (): boolean => {
    const entry = current();
    if (!entry) return true;
    const count = (used.get(entry) ?? 0) + 1;
    used.set(entry, count);
    return count <= storedFor(entry, session);
  };
  for (const name of IN_FILE) guard(name, nextIsStored);
  for (const name of INLINE) guard(name, (args) => typeof args.at(-1) === 'string');
}
