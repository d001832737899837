// Reports get pasted in public, so whatever looks like a secret is masked before it is shown or stored.

import { stripVTControlCharacters } from 'node:util';
import { replaceCredentials } from './secret-forms.js';
import { isSecretName } from './secret-names.js';
import { replacePieces } from './secret-pieces.js';

export const MASK = '[masked]';
export const SHORTEST_SECRET = 6;

const longEnough = (secrets: string[]): string[] =>
  secrets.filter((secret) => secret.length >= SHORTEST_SECRET && secret !== MASK);

function maskWhole(text: string, known: string[]): string {
  return longEnough(known)
    .sort((left, right) => right.length - left.length)
    .reduce((result, secret) => result.replaceAll(secret, MASK), text);
}

/** Masks the values of secret variables wherever they turn up, whole or in part. */
export function maskKnown(text: string, known: string[] = environmentSecrets()): string {
  return replacePieces(maskWhole(text, known), longEnough(known), MASK);
}

function withoutCredentials(text: string): { rest: string; found: string[] } {
  const found: string[] = [];
  const rest = replaceCredentials(text, (secret) => {
    found.push(secret);
    return MASK;
  });
  return { rest, found };
}

/** The secrets that show by their form, or by a name beside them. */
export const credentialsIn = (text: string): string[] => withoutCredentials(text).found;

/** Masks known secrets and those. A message that shows one whole often has a piece of it in another place. */
export function maskSecrets(text: string, known?: string[]): string {
  // The colours of a diff can start in the middle of a value.
  const plain = stripVTControlCharacters(text);
  const { rest, found } = withoutCredentials(maskKnown(plain, known));
  const masked = replacePieces(rest, longEnough([...found, ...environmentCredentials()]), MASK);
  return masked === plain ? text : masked;
}

let named: string[] | undefined;
let formed: string[] | undefined;

export function environmentSecrets(): string[] {
  named ??= Object.entries(process.env)
    // Such variables often hold just a path or a switch, and masking those would garble every message.
    .flatMap(([name, value = '']) =>
      isSecretName(name) && !/^(\/|(false|enabled|disabled)$)/.test(value) ? value : [],
    );
  return named;
}

/** Those in variables of any name. A URL is kept whole, as its password may be a word that only the rest gives away. */
function environmentCredentials(): string[] {
  formed ??= Object.values(process.env).flatMap((value = '') => {
    const found = credentialsIn(value);
    return found.length > 0 && /^\S+:\/\/\S+$/.test(value) ? value : found;
  });
  return formed;
}
