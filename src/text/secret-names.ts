// Which names of variables, properties and headers say that their value is a secret.

export const SECRET_WORD =
  'secret|token|passw(?:or)?d|passphrase|credential|api[_-]?key|private[_-]?key|access[_-]?key|authorization|cookie';
/** In capitals only, as of a variable: `foreign_key` is no secret. */
export const SECRET_SUFFIX = '_(?:KEY|PASS|AUTH|DSN|SALT|PAT|JWT)';

const SURE_NAME = new RegExp(SECRET_WORD, 'i');
const SECRET_NAME = new RegExp(
  `${SECRET_WORD}|(?:^|[^a-z])(?:keys?|pass|pwd|auth|dsn|salt|pat|jwt|sig)(?:$|[^a-z])`,
  'i',
);
/** A key of these kinds opens nothing. */
const PLAIN_KEY =
  /(sort|cache|primary|foreign|partition|query|storage|group|order|row|column|i18n|translation)[_-]?keys?\W*$/i;

const WORKING_FOLDER = /(?:^|\W)PWD\W*$|^Dir\.pwd$/;

/** Whether a variable or property of this name holds a secret. `stripeKey` counts; `keyboard` does not. */
export function isSecretName(name: string): boolean {
  return !WORKING_FOLDER.test(name) && SECRET_NAME.test(name.replace(/([a-z])([A-Z])/g, '$1 $2'));
}

/** The same for a name in a program, where `sortKey` and its like are common. */
export function isSecretNameInCode(name: string): boolean {
  return isSecretName(name) && !PLAIN_KEY.test(name);
}

/** Whether a name leaves no doubt, as `token` does not, and `key` does. */
export function isSurelySecretName(name: string): boolean {
  return SURE_NAME.test(name);
}
