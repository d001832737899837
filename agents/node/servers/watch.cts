// Starts to watch the databases that the tests of this process or thread use. Until there is a sign of one, only the
// first bytes of each socket are looked at, and the rest of this folder is not loaded.
import fs from 'node:fs';
import net from 'node:net';
import { ProblemLog } from '../core/problems.cjs';
import { requireInPrivateContext } from '../inspect/private-context.cjs';
import { kindServedBy, namesClient } from './clients.cjs';
import { type Lane, type Moment, Progress } from './progress.cjs';
import { appendLine, ask, requestFolder } from './requests.cjs';
import { Services } from './services.cjs';
import { tapSockets } from './sockets.cjs';
import type { Watcher } from './watcher.cjs';

type Listener = (lane: Lane, moment: Moment) => void;

const { existsSync, readFileSync } = fs;
/** Some runners load the agent afresh for each file. A closure also keeps the watcher's state from the leak search. */
const LISTENER = Symbol.for('mtbisect.servers');

function dependsOnClient({ job }: Lane): boolean {
  const manifest = `${job.root}/package.json`;
  return existsSync(manifest) && namesClient(readFileSync(manifest, 'utf8'));
}

function hasLoadedClient({ realm }: Lane): boolean {
  for (const { file } of realm.modules?.() ?? []) if (kindServedBy(file)) return true;
  return Object.keys(require.cache).some(kindServedBy);
}

function install(first: Lane): Listener {
  const progress = new Progress(first);
  const problems = new ProblemLog((event) => progress.lane.send(event));
  const report = (thrown: unknown): void => problems.report('watching a database', thrown, { knownAsOurs: true });
  let watcher: Watcher | undefined;
  const load = (): Watcher => {
    if (watcher) return watcher;
    const loaded = requireInPrivateContext(`${__dirname}/watcher.cjs`) as typeof import('./watcher.cjs');
    watcher = new loaded.Watcher(progress, { ask, appendLine }, report);
    return watcher;
  };
  const isExpected = dependsOnClient(first);
  const services = new Services();
  tapSockets(
    (socket, endpoint) => load().open(socket, endpoint),
    // What connects outside a test file may be the runner's own.
    (socket, target) => progress.hasOpenFile && services.connecting(socket, target),
    report,
  );
  let filesSearched = 0;
  // The call that leads to the first statement comes before any socket, and its line is wanted too.
  const expectsClient = (lane: Lane, { type }: Moment): boolean => {
    if (type === 'load') return isExpected;
    if (type !== 'collected' || filesSearched === progress.testFiles.size) return false;
    filesSearched = progress.testFiles.size;
    return hasLoadedClient(lane);
  };
  return (lane, moment) => {
    try {
      for (const address of services.heard())
        progress.lane.send({ type: 'service', address, inHook: moment.type !== 'end' || undefined });
      progress.take(lane, moment);
      if (watcher || expectsClient(lane, moment)) load().moveOn();
      if (moment.type === 'end' && /^(look|undo)$/.test(lane.job.inspect?.task ?? '')) watcher?.releaseSockets();
    } catch (thrown) {
      report(thrown);
    }
  };
}

/** Tells the watcher where the run stands, and starts it at the first call. */
export function tellWatcher(lane: Lane, moment: Moment): void {
  if (!requestFolder) return;
  const holder = net.Socket.prototype as { [LISTENER]?: Listener };
  try {
    if (!holder[LISTENER]) Object.defineProperty(holder, LISTENER, { value: install(lane) });
    holder[LISTENER]?.(lane, moment);
  } catch (thrown) {
    new ProblemLog((event) => lane.send(event)).report('starting to watch databases', thrown);
  }
}
