// The driver's end of the requests in protocol/servers.cts.
import fs from 'node:fs';
import path from 'node:path';
import type { ServerAnswer, ServerRequest } from '../../protocol/servers.cjs';

/** For file systems that do not tell of changes. */
const POLL_MS = 200;

export interface RequestDesk {
  /** Resolves when the request in hand has been dealt with. */
  close(): Promise<void>;
}

/** Answers one request at a time. One whose handling throws gets no answer, so its tests never go on. */
export function answerRequests(
  folder: string,
  handle: (request: ServerRequest) => Promise<ServerAnswer>,
  onError: (error: unknown) => void,
): RequestDesk {
  fs.mkdirSync(folder, { mode: 0o700 });
  let isOpen = true;
  let queue = Promise.resolve();
  const answerAll = async (): Promise<void> => {
    for (const name of isOpen ? fs.readdirSync(folder).filter((one) => one.endsWith('.request')) : []) {
      const stem = path.join(folder, name.slice(0, -'.request'.length));
      const request = JSON.parse(fs.readFileSync(`${stem}.request`, 'utf8')) as ServerRequest;
      fs.rmSync(`${stem}.request`);
      fs.writeFileSync(`${stem}.part`, JSON.stringify(await handle(request)));
      fs.renameSync(`${stem}.part`, `${stem}.answer`);
    }
  };
  const look = (): void => {
    queue = queue.then(answerAll).catch(onError);
  };
  const timer = setInterval(look, POLL_MS);
  let watcher: fs.FSWatcher | undefined;
  try {
    watcher = fs.watch(folder, (_, name) => name?.endsWith('.request') && look()).on('error', () => {});
  } catch {
    // The system has run out of watches. The timer does as well, if later.
  }
  return {
    close() {
      isOpen = false;
      clearInterval(timer);
      watcher?.close();
      return queue;
    },
  };
}
