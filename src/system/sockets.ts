// Who listens and who is connected, as far as Linux tells.
import fs from 'node:fs';
import { orElse } from './or-else.js';
import { heldBy } from './process-tree.js';

const LISTENING = '0A';

function tcpSockets(): { port: number; peerPort: number; state?: string; link: string }[] {
  const lines = ['tcp', 'tcp6'].flatMap((name) =>
    orElse(() => fs.readFileSync(`/proc/net/${name}`, 'latin1').trim().split('\n').slice(1), []),
  );
  const portOf = (end = ''): number => Number.parseInt(end.split(':')[1] ?? '', 16);
  return lines.map((line) => {
    const fields = line.trim().split(/\s+/);
    return { port: portOf(fields[1]), peerPort: portOf(fields[2]), state: fields[3], link: `socket:[${fields[9]}]` };
  });
}

export function listeningPorts(): Set<number> {
  return new Set(tcpSockets().flatMap(({ port, state }) => (state === LISTENING ? port : [])));
}

export function anyListens(pids: number[]): boolean {
  const held = new Set(pids.flatMap(heldBy));
  return tcpSockets().some(({ state, link }) => state === LISTENING && held.has(link));
}

/** How many connections these processes have to a port. Without one, or outside Linux, any number is possible. */
export function connectionsOf(pids: number[], port: number | undefined): number {
  if (process.platform !== 'linux') return Infinity;
  if (pids.length === 0) return 0;
  if (port === undefined) return Infinity;
  const held = new Set(pids.flatMap(heldBy));
  return tcpSockets().filter(({ peerPort, link }) => peerPort === port && held.has(link)).length;
}
