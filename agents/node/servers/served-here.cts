import process from 'node:process';
import type { ServiceAddress } from '../../../src/protocol/servers.cjs';

export const isLoopback = ({ host = '', socket }: ServiceAddress): boolean =>
  Boolean(socket) || /^(localhost|127\.|::1?$|0\.0\.0\.0$)/.test(host);

/** Whether a server of this very thread listens there. */
export function isServedHere(address: ServiceAddress): boolean {
  const { port, socket } = address;
  if (!isLoopback(address)) return false;
  type Handle = { listening?: boolean; address(): string | { port: number } | null };
  const handles = (process as { _getActiveHandles?(): Handle[] })._getActiveHandles?.() ?? [];
  return handles.some((handle) => {
    const bound = handle.listening ? handle.address() : null;
    return bound !== null && (typeof bound === 'string' ? bound === socket : bound.port === port);
  });
}
