import type { ServiceUse } from '../model/server-use.js';
import type { AgentEvent } from '../protocol/events.cjs';
import type { ServiceAddress } from '../protocol/servers.cjs';
import { hostInUrl } from '../stores/servers/address.js';

/** A suite may reach a new port in each test. */
const MOST_KEPT = 1000;

function placeOf({ socket, host = 'localhost', port }: ServiceAddress): string {
  return socket ?? `${hostInUrl(host)}:${port}`;
}

/** Tells which test file reached which service, of those that are no watched database. */
export class ServiceUses {
  private readonly uses = new Map<string, ServiceUse>();
  private readonly fileOfLane = new Map<string, string>();
  private readonly watched = new Set<string>();

  take(event: AgentEvent): void {
    const { lane } = event;
    if (event.type === 'start') this.fileOfLane.set(lane, event.test.file);
    if (event.type === 'query') this.watched.add(placeOf(event.address));
    if (event.type !== 'service' || this.uses.size === MOST_KEPT) return;
    const file = event.inHook ? undefined : this.fileOfLane.get(lane);
    const use = { place: placeOf(event.address), port: event.address.port, lane, file };
    this.uses.set(JSON.stringify(use), use);
  }

  finish(): ServiceUse[] | undefined {
    const unseen = [...this.uses.values()].filter(({ place }) => !this.watched.has(place));
    return unseen.length > 0 ? unseen : undefined;
  }
}
