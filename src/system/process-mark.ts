// Every process that we start bears a number, by which it is found after it has left its group.
//
// The number is its soft limit on resident memory, which Linux shows to others but does not enforce. Unlike a variable
// or a descriptor, it is inherited however a child is started. A variable holds it too, for systems that do not let us
// set the limit.
import { spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { accessSync, constants, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { orElse } from './or-else.js';

const VARIABLE = 'MTBISECT_OWNER';
const IN_ENVIRONMENT = new RegExp(`(?:^|\0)${VARIABLE}=(\\d+)`);
const IN_LIMITS = /^Max resident set +(\d+)/m;
const KILOBYTE = 1024n;
const MARKS_PER_RANGE = 2 ** 22;
/** As kilobytes this is two exabytes, so no real limit is taken for a mark. */
const LEAST_MARK = 2 ** 51;

export interface MarkRange {
  first: number;
  last: number;
}

/** One of half a billion ranges, so that runs at the same time leave each other alone. */
export function newMarkRange(): MarkRange {
  const first = LEAST_MARK + randomInt(1, LEAST_MARK / MARKS_PER_RANGE) * MARKS_PER_RANGE;
  return { first, last: first + MARKS_PER_RANGE - 1 };
}

/** It lies in no range. A process that bears it is safe from a run of mtbisect that has started ours. */
export const NOBODYS_MARK = LEAST_MARK;

type Setter = (mark: number) => string[];

/** Each sets the limit and then becomes the program. A shell comes last, as it drops variables with odd names. */
const SETTERS: Setter[] = [
  (mark) => ['/usr/bin/prlimit', `--rss=${BigInt(mark) * KILOBYTE}:`, '--'],
  (mark) => ['/bin/sh', '-c', `ulimit -S -m ${mark}; exec "$@"`, 'sh'],
];
let found: { setter?: Setter } | undefined;

function works(setter: Setter): boolean {
  const [program = '', ...args] = [...setter(NOBODYS_MARK), '/bin/cat', '/proc/self/limits'];
  return markInLimits(spawnSync(program, args, { encoding: 'latin1' }).stdout ?? '') === NOBODYS_MARK;
}

function workingSetter(): Setter | undefined {
  found ??= process.platform === 'linux' ? { setter: SETTERS.find(works) } : {};
  return found.setter;
}

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

interface Start {
  argv: string[];
  env: NodeJS.ProcessEnv;
}

/** How to start a program with this mark. One that is not there is left as it is, to fail in the usual way. */
export function marked({ argv, env }: Start, cwd: string, mark: number): Start {
  const [program = ''] = argv;
  const folders = program.includes('/') ? [''] : (env.PATH ?? process.env.PATH ?? '').split(path.delimiter);
  const exists = folders.some((folder) => isExecutable(path.resolve(cwd, folder, program)));
  const setter = exists ? workingSetter() : undefined;
  return { argv: [...(setter?.(mark) ?? []), ...argv], env: { ...env, [VARIABLE]: String(mark) } };
}

function markInLimits(limits: string): number | undefined {
  const bytes = IN_LIMITS.exec(limits)?.[1];
  return bytes === undefined ? undefined : Number(BigInt(bytes) / KILOBYTE);
}

function readOf(pid: number, name: string): string {
  return orElse(() => readFileSync(`/proc/${pid}/${name}`, 'latin1'), '');
}

/** Only Linux shows the mark of another process. */
export function markOf(pid: number): number | undefined {
  const limit = markInLimits(readOf(pid, 'limits')) ?? 0;
  if (limit >= LEAST_MARK) return limit;
  const variable = IN_ENVIRONMENT.exec(readOf(pid, 'environ'))?.[1];
  return variable === undefined ? undefined : Number(variable);
}
