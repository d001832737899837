// A runner's arguments on their way into a recording, which may be shown in public, and out of one, which may say anything.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { relativePath } from '../system/paths.js';
import { isSecretName } from '../text/secret-names.js';
import { MASK, maskSecrets } from '../text/secrets.js';

/** Flags that carry code, start another program or a debugger, or hand flags on to Node. */
const UNSAFE_FLAG =
  /^--(eval|print|run=|no[-_]test$|inspect|debug|node[-_]?option|exec[-_]?argv|drb|bisect|api\b|.*\.execArgv)/i;
/** In Ruby's runners these letters only choose tests. */
const UNSAFE_LETTER = /^-(\w?[epn]|[epn].*)(=|$)/s;
/** A URL, which can hold code, and a config that is written out. */
const UNSAFE_VALUE = /(^|[=,])\s*(data|file|https?|blob):|\{\s*"|\p{Cc}/iu;
const ABSOLUTE = /^([/\\~]|[a-z]:[/\\])/i;

const isFlag = (word = ''): boolean => word.startsWith('-');
const takesNextWord = (word = ''): boolean => isFlag(word) && !word.includes('=');
/** Each part of `--name=a,b` or `-Ia` that could be a path. */
const valuesIn = (word: string): string[] => word.replace(/^--[^=]*|^-\w/, '').split(/[=,]/);

/** Without secrets, and with paths that hold in any checkout. `root` is where the runner started, and `top` holds it. */
export function argumentsToStore(args: string[], root: string, top: string): string[] {
  const local = (word: string, folder: string): string => {
    const way = `${relativePath(root, folder) || '.'}/`;
    return word.replaceAll(`${pathToFileURL(folder).href}/`, way).replaceAll(folder + path.sep, way);
  };
  return args.map((given, at) => {
    const word = maskSecrets(local(local(given, root), top));
    const before = args[at - 1] ?? '';
    const [, name = '', value] = /^([^=]*)=(.*)$/s.exec(word) ?? [];
    const isPrivate = valuesIn(word).some((part) => ABSOLUTE.test(part) || part.startsWith('file:'));
    if (value !== undefined && (isSecretName(name) || (isFlag(word) && isPrivate))) return `${name}=${MASK}`;
    if (isFlag(word)) return isPrivate ? `${word.slice(0, 2)}${MASK}` : word;
    // Switches such as --pass-with-no-tests have such a word in their middle.
    return isPrivate || (takesNextWord(before) && isSecretName(before.split('-').slice(-2).join('-'))) ? MASK : word;
  });
}

/** Divides recorded words into those that may be passed on in `folder`, and the rest. A flag and its value stay together. */
export function vetArguments(
  args: string[],
  folder: string,
  runsOnNode: boolean,
): { taken: string[]; refused: string[] } {
  const leadsOut = (part: string): boolean =>
    ABSOLUTE.test(part) || path.posix.join(folder, part.replaceAll('\\', '/')).split('/')[0] === '..';
  const isUnsafe = (word: string): boolean =>
    word.includes(MASK) ||
    UNSAFE_FLAG.test(word) ||
    (runsOnNode && UNSAFE_LETTER.test(word)) ||
    UNSAFE_VALUE.test(word) ||
    valuesIn(word).some(leadsOut);
  const groups: string[][] = [];
  for (const [at, word] of args.entries()) {
    if (!isFlag(word) && takesNextWord(args[at - 1])) groups.at(-1)?.push(word);
    else groups.push([word]);
  }
  const refused = groups.filter((group) => group.some(isUnsafe));
  return {
    taken: groups.filter((group) => !refused.includes(group)).flat(),
    refused: refused.map((group) => group.join(' ')),
  };
}
