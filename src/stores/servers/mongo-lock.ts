// MongoDB has no advisory locks. A client's name stands in for one: it takes no document, and goes with its process.
import { createHash, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Db } from 'mongodb';

const HOUR_MS = 3_600_000;
const [MOST_LOOKS, BETWEEN_LOOKS_MS] = [100, 20];

export const lockName = (identity: string): string =>
  `mtbisect ${createHash('sha1').update(identity).digest('hex')} ${randomUUID()}`;

/** A user without special rights sees only their own running operations, so one is kept running until the client closes. */
async function keepBusy(admin: Db): Promise<void> {
  let { topologyVersion } = await admin.command({ isMaster: 1 }, { promoteLongs: false });
  while (topologyVersion) {
    const waiting = { isMaster: 1, topologyVersion, maxAwaitTimeMS: HOUR_MS };
    ({ topologyVersion } = await admin.command(waiting, { promoteLongs: false }));
  }
}

/** `name` is that of the client. False if another has the same identity in its name. Of two at once, both give way. */
export async function holdAlone(admin: Db, name: string): Promise<boolean> {
  keepBusy(admin).catch(() => undefined);
  const appName = { $regex: `^${name.slice(0, name.lastIndexOf(' '))}` };
  const waiters = (allUsers: boolean): Promise<{ appName?: string }[]> =>
    admin
      .aggregate([{ $currentOp: { allUsers } }, { $match: { appName, 'command.maxAwaitTimeMS': HOUR_MS } }])
      .toArray();
  for (let look = 0; look < MOST_LOOKS; look += 1) {
    const found = await waiters(true).catch(() => waiters(false));
    if (found.length > 0) return found.every((operation) => operation.appName === name);
    await sleep(BETWEEN_LOOKS_MS);
  }
  // A server before 4.4 cannot wait like this, and so has no locks.
  return true;
}
