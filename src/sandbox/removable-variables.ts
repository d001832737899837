// Which of the user's variables a run may do without, to learn whether a failure needs them. In doubt, one stays:
// it may be all that keeps the tests from real data.
import { looksRandom } from '../text/randomness.js';
import { isSecretName } from '../text/secret-names.js';
import { credentialsIn } from '../text/secrets.js';
import type { Environment } from '../text/shell.js';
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

function isPlainSetting(name: string, value: string, root: string): boolean {
  const isSecret = isSecretName(name) || looksRandom(value) || credentialsIn(value).length > 0;
  const mayProtect =
    MAY_PROTECT.test(name) || IS_STAND_IN.test(value) || isRedirect({ name, after: value }, root, root);
  return /^\w+$/.test(name) && value.length <= LONGEST_VALUE && !OF_TOOLS.test(name) && !isSecret && !mayProtect;
}

/** `isExposed`: the tests use a server, or run in the project itself, and any setting may choose what they reach there. */
export function removableAmong(env: NodeJS.ProcessEnv, root: string, isExposed: boolean): Environment {
  const entries = Object.entries(env).map(([name, value = '']): [string, string] => [name, value]);
  return Object.fromEntries(
    entries.filter(([name, value]) => OF_APPEARANCE.test(name) || (!isExposed && isPlainSetting(name, value, root))),
  );
}
