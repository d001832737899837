// The driver's end of the requests in protocol/servers.cts.
import fs from 'node:fs';
import path from 'node:path';
import type { ServerAnswer, ServerRequest } from '../protocol/servers.cjs';

/** For file systems that do not tell of changes. */
const POLL_MS = 200;

type Stage = ServerRequest['stage'];
type Handler<Of extends Stage> = (request: ServerRequest & { stage: Of }) => Promise<ServerAnswer> | ServerAnswer;

/** Answers one request at a time. One whose handling throws gets no answer, so its tests never go on. */
export class AgentRequests {
  readonly folder: string;
  private readonly handlers = new Map<Stage, Handler<Stage>>();
  private readonly timer: NodeJS.Timeout;
  private watcher: fs.FSWatcher | undefined;
  private isOpen = true;
  private queue = Promise.resolve();

  constructor(scratch: string, onError: (error: unknown) => void) {
    this.folder = path.join(scratch, 'requests');
    fs.mkdirSync(this.folder, { mode: 0o700 });
    const look = (): void => {
      this.queue = this.queue.then(() => this.answerAll()).catch(onError);
    };
    this.timer = setInterval(look, POLL_MS);
    try {
      this.watcher = fs.watch(this.folder, (_, name) => name?.endsWith('.request') && look()).on('error', () => {});
    } catch {
      // The system has run out of watches. The timer does as well, if later.
    }
  }

  /** Until the function that it returns is called. A request without a handler gets an empty answer. */
  on<Of extends Stage>(stages: Of[], handler: Handler<Of>): () => void {
    for (const stage of stages) this.handlers.set(stage, handler as Handler<Stage>);
    return () => {
      for (const stage of stages) this.handlers.delete(stage);
    };
  }

  /** Resolves when the request in hand has been dealt with. */
  close(): Promise<void> {
    this.isOpen = false;
    clearInterval(this.timer);
    this.watcher?.close();
    return this.queue;
  }

  private async answerAll(): Promise<void> {
    for (const name of this.isOpen ? fs.readdirSync(this.folder).filter((one) => one.endsWith('.request')) : []) {
      const stem = path.join(this.folder, name.slice(0, -'.request'.length));
      const request = JSON.parse(fs.readFileSync(`${stem}.request`, 'utf8')) as ServerRequest;
      fs.rmSync(`${stem}.request`);
      fs.writeFileSync(`${stem}.part`, JSON.stringify((await this.handlers.get(request.stage)?.(request)) ?? {}));
      fs.renameSync(`${stem}.part`, `${stem}.answer`);
    }
  }
}
