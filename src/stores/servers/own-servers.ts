import fs from 'node:fs';
import type { ServerAddress } from '../../protocol/servers.cjs';
import { listeningPorts } from '../../system/sockets.js';
import { isLocal, serverOf } from './address.js';
import { type Memory, RememberedSet } from './memory.js';

interface Moment {
  time: number;
  ports: Set<number>;
}

const momentNow = (): Moment => ({ time: Date.now(), ports: listeningPorts() });

function hasStartedSince({ socket, port = 0 }: ServerAddress, { time, ports }: Moment): boolean {
  if (socket) return (fs.statSync(socket, { throwIfNoEntry: false })?.birthtimeMs ?? 0) > time;
  return !ports.has(port) && listeningPorts().has(port);
}

/** Knows the servers that the tests start themselves, as with Testcontainers. Make it before the first run. */
export class OwnServers {
  private readonly first = momentNow();
  private ofThisRun = this.first;
  private readonly known: RememberedSet;

  constructor(memory: Memory) {
    this.known = new RememberedSet(memory, 'servers of the tests');
  }

  expectRun(): void {
    if (this.known.size > 0) this.ofThisRun = momentNow();
  }

  /** While the tests are connected to it. */
  consider(address: ServerAddress): void {
    if (isLocal(address) && !this.has(address) && hasStartedSince(address, this.first))
      this.known.add(serverOf(address));
  }

  has(address: ServerAddress): boolean {
    return this.known.has(serverOf(address));
  }

  /** One that stays up from run to run may well hold the user's other databases too. */
  isOfThisRun(address: ServerAddress): boolean {
    return this.has(address) && hasStartedSince(address, this.ofThisRun);
  }
}
