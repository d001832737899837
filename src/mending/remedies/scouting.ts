// Lists the public functions of a state's holder. Only the running program knows them, so one probe runs the
// culprit with code that lists them, and throws the list. Each word in it is `ROOT.PATH/ARGUMENTS`, with `/async` for a
// function that has to be awaited.

import type { Action } from '../actions.js';
import { after, inserting, into } from '../layout.js';
import { type Place, runsAtLoad } from '../places.js';
import type { Reference } from '../syntax.js';
import { statementsOf } from '../tree.js';
import { HARMFUL } from './case.js';
import type { Root } from './roots.js';

/** Runs the culprit with these changes, and gives what failed in it. */
export type Scout = (actions: Action[]) => Promise<string[]>;

const LIST = /FUNCTIONS (.*)/;
const WANTED = 'reset|clea[rn]|restore|rewind|remove|dis|^un|^[gs]et|close|stop|destroy|cancel|delete';

export interface Found extends Reference {
  root: Root;
  name: string;
  /** The code without the name. */
  owner: string;
  depth: number;
  args: number;
  isAsync: boolean;
}

/** `names` are wanted besides those that sound like a reset, a getter or a setter. */
export async function functionsOf(site: Place, roots: Root[], names: string[], scout: Scout): Promise<Found[]> {
  const { source, owner, top } = site;
  if (roots.length === 0) return [];
  const wanted = [WANTED, ...names.map((name) => `^${name}$`)];
  const { lines, heading } = source.syntax.scouting(
    roots.map(({ code }) => code),
    wanted.join('|'),
    HARMFUL,
  );
  const count = statementsOf(source, owner).findIndex(({ id }) => id === top?.id) + 1;
  const messages = await scout([
    ...(heading ? [inserting(source, 0, `${heading}\n`)] : []),
    ...roots.flatMap(({ needs, edits = [] }) => [{ source, needs }, ...edits]),
    ...(runsAtLoad(site) && top ? [after(source, top, lines)] : into(source, owner, lines, count)),
  ]);
  const [, list] = messages.map((message) => LIST.exec(message)).find(Boolean) ?? [];
  const imported = roots.filter(({ needs }) => needs.length === 0);
  // A module that the file does not import may fail to load there.
  if (list === undefined) return imported.length < roots.length ? functionsOf(site, imported, names, scout) : [];
  return [...list.matchAll(/\b(\d+)\.(\S+?)\/(\d+)(\/async)?/g)].flatMap(([, at, path = '', args, isAsync]) => {
    const root = roots[Number(at)];
    if (!root) return [];
    const { code, needs } = root.shorten?.(path) ?? { code: `${root.code}.${path}`, needs: root.needs };
    const [steps, isDefault] = [path.split('.'), path.startsWith('default.')];
    const name = steps.at(-1) as string;
    const depth = steps.length + Number(isDefault) / 2;
    return {
      root,
      code,
      needs,
      name,
      owner: code.slice(0, -name.length),
      depth,
      args: Number(args),
      isAsync: Boolean(isAsync),
    };
  });
}
