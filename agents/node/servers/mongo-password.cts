// A client of MongoDB proves its password without sending it, and emits nothing while it reads the server's answer.
import { nativeModules } from '../inspect/native-modules.cjs';
import { packageOf } from '../inspect/project.cjs';
import { isInspectable, keysOf, ownValue, readMember } from '../inspect/values/members.cjs';
import type { Lane } from './progress.cjs';

const at = (owner: unknown, ...keys: string[]): unknown => keys.reduce((value, key) => ownValue(value, key), owner);

/** A client itself, that of a database, a collection or a connection of Mongoose, or all that Mongoose has. */
function clientsBehind(value: unknown): unknown[] {
  const connections = at(value, 'connections');
  const holders = [value, at(value, 's'), ...(Array.isArray(connections) ? connections : [])];
  return [value, ...holders.map((holder) => at(holder, 'client'))];
}

/** From the clients that Mongoose has, or that the project exports. Only one that is for this port counts. */
export function passwordOfMongoClient(port: number | undefined, user: string | undefined, { realm }: Lane): unknown {
  for (const { file, exports } of realm.modules?.() ?? nativeModules()) {
    const isMongoose = /node_modules[/\\]mongoose[/\\]index\.js$/.test(file);
    if ((packageOf(file) && !isMongoose) || !isInspectable(exports)) continue;
    const values = [exports, ...(isMongoose ? [] : keysOf(exports).map((key) => readMember(exports, key)))];
    for (const options of values.flatMap(clientsBehind).map((client) => at(client, 'options'))) {
      const hosts = at(options, 'hosts');
      const isIt = Array.isArray(hosts) && hosts.some((host) => at(host, 'port') === port);
      if (isIt && at(options, 'credentials', 'username') === user) return at(options, 'credentials', 'password');
    }
  }
  return undefined;
}
