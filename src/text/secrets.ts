// Reports get pasted in public, so whatever looks like a secret is masked before it is shown or stored.

export const MASK = '[masked]';

const SECRET_WORD =
  'secret|token|passw(?:or)?d|passphrase|credential|api[_-]?key|private[_-]?key|access[_-]?key|authorization|cookie';
const SECRET_NAME = new RegExp(
  `${SECRET_WORD}|(?:^|[^a-z])(?:keys?|pass|pwd|auth|dsn|salt|pat|jwt|sig)(?:$|[^a-z])`,
  'i',
);
export const SHORTEST_SECRET = 6;

const CREDENTIALS: [RegExp, string][] = [
  [/(:\/\/[^\s/:@]{0,200}:)[^\s/]{1,500}@/g, `$1${MASK}@`],
  [/(:\/\/)[^\s/:@]{16,500}@/g, `$1${MASK}@`],
  [/\b(Bearer|Basic) (?=[a-z]*[^a-z\s])(?![A-Z][a-z]*\b)[\w.~+/=-]{6,}/g, `$1 ${MASK}`],
  [/-----BEGIN [A-Z ]*PRIVATE KEY-----[\s\S]*?(?:-----END [A-Z ]*-----|$)/g, MASK],
  [/\b(?:gh[pousr]_|github_pat_|glpat-|npm_|xox[abprs]-|[sr]k_(?:live|test)_|sk-|AKIA|ASIA|AIza)[\w-]{12,}/g, MASK],
  [/\beyJ[\w-]{8,}\.[\w-]{4,}(?:\.[\w-]*)?/g, MASK],
  [
    new RegExp(`((?:${SECRET_WORD}|\\bpwd)\\w{0,20}\\\\?["']?\\s?(?:=>|[:=])\\s?\\\\?(["']))(?:(?!\\2).)+`, 'gi'),
    `$1${MASK}`,
  ],
  [new RegExp(`((?:${SECRET_WORD}|\\bpwd|[?&](?:key|sig))\\w{0,20}=)(?![>"'\\\\[])[^\\s&;"']+`, 'gi'), `$1${MASK}`],
  // In capitals only, as of a variable: `foreign_key=user_id` is no secret.
  [/(_(?:KEY|PASS|AUTH|DSN|SALT|PAT|JWT)=["'\\]{0,5})[^\s&;"'\\[]{6,}/g, `$1${MASK}`],
];

/** Whether a variable or property of this name holds a secret. `stripeKey` counts; `keyboard` does not. */
export function isSecretName(name: string): boolean {
  return name !== 'PWD' && SECRET_NAME.test(name.replace(/([a-z])([A-Z])/g, '$1 $2'));
}

/** Whether a name leaves no doubt, as `token` does not, and `key` does. */
export function isSurelySecretName(name: string): boolean {
  return new RegExp(SECRET_WORD, 'i').test(name);
}

/** Masks the values of secret variables wherever they turn up. */
export function maskKnown(text: string, known: string[] = environmentSecrets()): string {
  return known
    .filter((secret) => secret.length >= SHORTEST_SECRET)
    .reduce((result, secret) => result.replaceAll(secret, MASK), text);
}

/** Masks those, and credentials by their form. */
export function maskSecrets(text: string, known?: string[]): string {
  return CREDENTIALS.reduce((result, [pattern, mask]) => result.replace(pattern, mask), maskKnown(text, known));
}

let cached: string[] | undefined;

export function environmentSecrets(): string[] {
  cached ??= Object.entries(process.env)
    // Such variables often hold just a path or a switch, and masking those would garble every message.
    .flatMap(([name, value = '']) =>
      isSecretName(name) && !/^(\/|(false|enabled|disabled)$)/.test(value) ? value : [],
    )
    .sort((left, right) => right.length - left.length);
  return cached;
}
