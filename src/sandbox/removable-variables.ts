// Which of the user's variables a run may do without, to learn whether a failure needs them. In doubt, one stays:
// it may be all that keeps the tests from real data.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { DEPENDENCY_GLOBS } from '../ecosystems/registry.js';
import { orElse } from '../system/or-else.js';
import { looksRandom } from '../text/randomness.js';
import { isSecretName } from '../text/secret-names.js';
import { credentialsIn } from '../text/secrets.js';
import type { Environment } from '../text/shell.js';
import { isSource } from './file-kinds.js';
import { isRedirect } from './real-places.js';

const LONGEST_VALUE = 80;
/** They only change how things are written and sorted. */
const OF_APPEARANCE = /^(TZ|LANG|LANGUAGE|LC_\w+|(NO|FORCE)_COLOR|PYTHONHASHSEED)$/;
/** The shell's, and those that choose a program or set it up. */
const OF_TOOLS =
  /^(_|(SHELL|SHLVL|LOGNAME|TERM)$|(npm|pnpm|NODE|YARN|COREPACK|BUN|PYENV|RBENV|ASDF|MISE|NVM|VOLTA|CONDA|MAMBA|PYTHON|PYTEST|RUBY|GEM|LD|XDG|TURBO|NX|MTBISECT|SSL|GIT)(?![A-Z]*HUB|LAB))/i;
const MAY_PROTECT = new RegExp(
  [
    'MOCK|FAKE|STUB|DUMMY|DRY|SIMULAT|EMULAT|PRETEND|OFFLINE|SANDBOX|SAFE|PROTECT|KEEP|SKIP|DISABLE|READ_?ONLY|REAL|LIVE',
    'TEST|SPEC|VCR|RECORD|NETWORK|TELEMETRY|^(PG|MYSQL|REDIS|MONGO|AWS|AZURE|GOOGLE|GCP|CLOUDSDK|KUBE|DOCKER)',
    'PROFILE|REGION|PROXY|STAGE|BACKEND|DRIVER|ADAPTER|STOR(E|AGE)|QUEUE|SCHEMA|TABLE|PREFIX|SUFFIX|NAMESPACE|TENANT',
    'ACCOUNT|PROJECT|USER|DIR|FOLDER|PATH|FILE|UR[LI]|HOME|ROOT|CONFIG|SETTINGS|ENDPOINT|SERVER|HOST|DATA|CACHE|MAIL',
    '(^|_)(NO|NOT|DONT|ENV|ENVIRONMENT|MODE|PORT|LOCAL|TE?MP|MEMORY)(_|$)',
  ].join('|'),
  'i',
);
const IS_STAND_IN = /test|mock|fake|stub|dummy|memory|sandbox|staging|dry|local|te?mp|^[~./]|^\w:\\|:\/\/|@|:\d/i;

const OF_A_PLACE =
  /home|tmpdir|mkd?temp|expanduser|['"`](?:\/|~\/|\.\.\/)\w|\w:\/\/|\brm(?:Sync|tree|_r)|unlink|database|(?:dir|folder|path)\b/i;
const IS_IMPORT = /^\s*(?:import|from|require\w*)\b|=\s*require\(/;
const NEAR_LINES = 2;
const MOST_SOURCES = 20_000;

function isPlainSetting(name: string, value: string, root: string): boolean {
  const isSecret = isSecretName(name) || looksRandom(value) || credentialsIn(value).length > 0;
  const mayProtect =
    MAY_PROTECT.test(name) || IS_STAND_IN.test(value) || isRedirect({ name, after: value }, root, root);
  return /^\w+$/.test(name) && value.length <= LONGEST_VALUE && !OF_TOOLS.test(name) && !isSecret && !mayProtect;
}

/** Those of the names that this source reads beside a path, an address or a removal, and that may so choose a place. */
export function choosingPlaces(names: string[], source: string): string[] {
  const present = names.filter((name) => source.includes(name));
  const lines = present.length > 0 ? source.split('\n').filter((line) => !IS_IMPORT.test(line)) : [];
  const isNearPlace = (at: number): boolean =>
    lines.slice(Math.max(0, at - NEAR_LINES), at + NEAR_LINES + 1).some((line) => OF_A_PLACE.test(line));
  return present.filter((name) => {
    const mention = new RegExp(`\\b${name}\\b`);
    return lines.some((line, at) => mention.test(line) && isNearPlace(at));
  });
}

function choosingPlacesIn(root: string, names: string[]): Set<string> {
  const files =
    names.length > 0
      ? globSync('**', { cwd: root, ignore: DEPENDENCY_GLOBS, followSymbolicLinks: false }).filter(isSource)
      : [];
  if (files.length > MOST_SOURCES) return new Set(names);
  const textOf = (file: string): string => orElse(() => readFileSync(path.join(root, file), 'utf8'), '');
  return new Set(files.flatMap((file) => choosingPlaces(names, textOf(file))));
}

/** `isExposed`: the tests use a server, or run in the project itself, and any setting may choose what they reach there. */
export function removableAmong(env: NodeJS.ProcessEnv, root: string, isExposed: boolean): Environment {
  const entries = Object.entries(env).map(([name, value = '']): [string, string] => [name, value]);
  const plain = entries.flatMap(([name, value]) =>
    isExposed || OF_APPEARANCE.test(name) || !isPlainSetting(name, value, root) ? [] : name,
  );
  const choosing = choosingPlacesIn(root, plain);
  return Object.fromEntries(
    entries.filter(([name]) => OF_APPEARANCE.test(name) || (plain.includes(name) && !choosing.has(name))),
  );
}
