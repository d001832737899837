// No copy covers the rest of the disk, or a server. These rules tell from a value whether it leads there.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { VariableChange } from '../protocol/events.cjs';
import type { Change } from '../protocol/job.cjs';
import { homeFolder } from '../system/cache-folder.js';
import { isWithin } from '../system/paths.js';

const SEARCH_PATH =
  /(^|\W)((NODE_|GEM_|(DY)?LD_LIBRARY_|[A-Z]*)PATH|RUBYLIB|\$?LOAD_PATH|LOADED_FEATURES)\b|\bsys\.(path|modules|argv|executable)|\b(module|require)\.(paths|cache)|\bprocess\.(argv|execPath)|__(file|path|cached|spec)__/;
const OF_TOOLS = /^(MTBISECT|BUNDLER?|GEM|RUBY|PYTEST|VITEST|JEST|TS_NODE|TSX|ESBUILD|BOOTSNAP|npm)/;
/** Programs and their packages. Tests do not keep data there, and a route may be spelt like one. */
const OF_THE_SYSTEM =
  /^\/((bin|boot|dev|etc|lib\w*|proc|sbin|sys|usr)(\/|$)|\w*$)|\/(node_modules|site-packages|gems)\//;
const DATA_SERVER = /^(postgres|mysql|mariadb|trilogy|rediss?|mongodb|amqps?|s3|memcached?|mssql|jdbc)[\w+]*:\/?\/?\S/i;
const WEB_SERVER = /^(https?|wss?):\/\/./i;
const LOOPBACK = /\/\/([^/]*@)?(localhost|127\.[\d.]+|\[::1\]|0\.0\.0\.0)\b/i;
const CHOOSES_STORE = /DATABASE|(^|_)DB(_|$)|(^|_)(PG)?HOST$|BUCKET|SETTINGS_MODULE/;
const CHOOSES_MODE = /(^|_)ENV(IRONMENT)?$/;
const FOR_TESTS = /(^|[^a-z])test/i;
const QUOTED = /(['"])((?:\\.|(?!\1)[^\\\n])*\\?)\1|#<Pathname:(.*?)>/g;
const NOTHING = /^(undefined|null|nil|None|''|"")?$/;

/** Where the runs take place. */
export interface Bounds {
  /** The absolute path of the folder in which the runner starts. */
  root: string;
  /** The folders of ours. Nothing in them is the user's. */
  disposable: string[];
  /** What was made after this moment is the tests' own. In milliseconds since the epoch. */
  since: number;
}

/** The strings in a rendered value. */
const stringsIn = (rendering = ''): string[] =>
  [...rendering.matchAll(QUOTED)].map(([, , quoted, pathname]) => (quoted ?? pathname ?? '').replace(/\\(.)/g, '$1'));

function asPath(text: string, root: string): string | undefined {
  const file = text.replace(/^sqlite\d?:(\/\/\/)?/, '').replace(/^~(?=\/)/, () => homeFolder() ?? '~');
  if (file.startsWith('file:///')) return URL.canParse(file) ? fileURLToPath(file.replaceAll(/%2f/gi, '/')) : undefined;
  return file && !file.includes('\0') && !file.includes('://') ? path.resolve(root, file) : undefined;
}

const isTemporary = (file: string): boolean => [os.tmpdir(), '/tmp'].some((folder) => isWithin(file, folder));

function existsOutside(text: string, { root, disposable, since }: Bounds): boolean {
  const file = asPath(text, root);
  if (!file || !fs.existsSync(file)) return false;
  const real = fs.realpathSync(file);
  const isData = real === homeFolder() || real === '/tmp' || !OF_THE_SYSTEM.test(real);
  return isData && !disposable.some((folder) => isWithin(real, folder)) && fs.statSync(real).birthtimeMs < since;
}

/**
 * - `real`: its earlier value names a file or folder outside the sandbox, or a server of data that is not for tests.
 * - `doubtful`: it took the tests to a temporary folder or a local server, from where we cannot tell.
 */
export type Risk = 'real' | 'doubtful';

/** Whether to undo a change would point the tests at the user's own data. */
export function riskOfUndoing(change: Change, bounds: Bounds): Risk | undefined {
  if (SEARCH_PATH.test(change.label)) return undefined;
  const [before, after] = [stringsIn(change.before), stringsIn(change.after)];
  const left = before.filter((text) => !after.includes(text));
  const isReal = (text: string): boolean =>
    DATA_SERVER.test(text) ? !(LOOPBACK.test(text) && FOR_TESTS.test(text)) : existsOutside(text, bounds);
  if (left.some(isReal)) return 'real';
  const isOpen = NOTHING.test(change.before ?? '') || left.some((text) => WEB_SERVER.test(text));
  const isStandIn = (text: string): boolean => LOOPBACK.test(text) || (path.isAbsolute(text) && isTemporary(text));
  return isOpen && after.some(isStandIn) ? 'doubtful' : undefined;
}

/** Whether a variable that a file sets as it loads chooses a folder or a server. `top` is that of the project. */
export function isRedirect({ name, before = '', after = '' }: VariableChange, root: string, top: string): boolean {
  if (SEARCH_PATH.test(name) || OF_TOOLS.test(name)) return false;
  const isPlace = (text: string): boolean => {
    const file = /[/\\]|^\.|\.(sqlite3?|db)$/.test(text) ? asPath(text, root) : undefined;
    if (!file) return DATA_SERVER.test(text);
    const isOurs = /^[./]|^\w+:/.test(text) && (isTemporary(file) || isWithin(file, top));
    return isOurs || (!OF_THE_SYSTEM.test(file) && fs.existsSync(file));
  };
  return (
    isPlace(before) ||
    isPlace(after) ||
    (LOOPBACK.test(after) && !LOOPBACK.test(before)) ||
    CHOOSES_STORE.test(name) ||
    (CHOOSES_MODE.test(name) && FOR_TESTS.test(after))
  );
}
