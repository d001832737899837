import fs from 'node:fs';
import type { ServerAddress } from '../../protocol/servers.cjs';
import { listeningPorts } from '../../system/sockets.js';
import { isLocal } from './address.js';
import { serverOf } from './fence.js';
import { type Memory, RememberedSet } from './memory.js';

/** Knows the servers that the tests start themselves, as with Testcontainers. Make it before the first run. */
export class OwnServers {
  private readonly portsBefore = listeningPorts();
  private readonly since = Date.now();
  private readonly known: RememberedSet;

  constructor(memory: Memory) {
    this.known = new RememberedSet(memory, 'servers of the tests');
  }

  /** While the tests are connected to it. */
  consider(address: ServerAddress): void {
    if (isLocal(address) && !this.has(address) && this.isNew(address)) this.known.add(serverOf(address));
  }

  has(address: ServerAddress): boolean {
    return this.known.has(serverOf(address));
  }

  private isNew({ socket, port = 0 }: ServerAddress): boolean {
    if (socket) return (fs.statSync(socket, { throwIfNoEntry: false })?.birthtimeMs ?? 0) > this.since;
    return !this.portsBefore.has(port) && listeningPorts().has(port);
  }
}
