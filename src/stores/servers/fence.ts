// The leak search takes back what a culprit changed in memory. That may be the very switch from the development
// database to the one for tests, as in Django's settings. The tests would then empty or drop the wrong database.
import type { Change } from '../../protocol/job.cjs';
import type { ServerAddress } from '../../protocol/servers.cjs';
import { isLocal, isNamedAsTest, urlOf } from './address.js';

/** The servers' own databases, whose names are also those of schemes, users and packages. */
const MAINTENANCE = ['postgres', 'mysql'];

/** As a whole string, as the path of a URL, or as a setting in a string. */
function mentions(text: string | undefined, name: string): boolean {
  return (text ?? '')
    .split(name)
    .some((before, at, parts) => /['"/=]$/.test(before) && /^['"?; ]/.test(parts[at + 1] ?? ''));
}

/** Keeps tests whose state has been tampered with to the databases that they use by themselves. */
export class Fence {
  /** Changes are undone in the probe that is running. */
  isUp = false;
  /** How many probes it has ended. */
  stops = 0;
  private readonly seen = new Set<string>();
  private readonly names = new Set<string>();

  /** Whether the tests may use this database, or drop it. */
  admits(address: ServerAddress, action: 'use' | 'drop', isPutBack: boolean): boolean {
    const key = `${action} ${urlOf(address)}`;
    const isForTests = isLocal(address) && isNamedAsTest(address.database);
    if (this.isUp) {
      const isAllowed = this.seen.has(key) || isForTests || (isPutBack && action === 'use');
      if (!isAllowed) this.stops += 1;
      return isAllowed;
    }
    this.seen.add(key);
    if (address.kind !== 'redis' && !MAINTENANCE.includes(address.database)) this.names.add(address.database);
    return true;
  }

  /** To undo this would take the tests from a database that they use to one that is not known to be for tests. */
  choosesDatabase({ before, after }: Change): boolean {
    const names = [...this.names];
    const isSafe = (name: string): boolean => mentions(before, name) && (isNamedAsTest(name) || mentions(after, name));
    return names.some((name) => mentions(after, name)) && !names.some(isSafe);
  }
}
