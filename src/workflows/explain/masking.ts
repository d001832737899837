import type { Leak } from '../../model/finding.js';
import type { Change } from '../../protocol/job.cjs';
import { looksRandom } from '../../text/randomness.js';
import { isSecretNameInCode, isSurelySecretName } from '../../text/secret-names.js';
import { credentialsIn, environmentSecrets, MASK, maskSecrets } from '../../text/secrets.js';
import { cutShort } from '../../text/terminal.js';
import { withoutHome } from '../isolate/guesses.js';

const LONGEST_VALUE = 120;
const LONGEST_LABEL = 200;
const LEAD_IN = 30;
/** An agent's cut takes the closing quote of a string with it. */
const CUT_OFF = String.raw`(?=…(?: \(\d+ characters\))?$)`;
const MEMBER = new RegExp(
  String.raw`([\w$-]+)(['"]?(?::| ?=>|=) ?)(?:b?(['"])(.*?)(?:\3(?=[,})\]>]|$)|${CUT_OFF})|\d+)`,
  'g',
);
const SCALAR = new RegExp(String.raw`^(?:b?(['"])(.+)(?:\1$|${CUT_OFF})|(\d+)$)`, 's');
const QUOTED = new RegExp(String.raw`(['"])(.+?)(?:\1(?=[,})\]>]| ?=>|$)|${CUT_OFF})`, 'gs');

/** Inside an object, too, a name may show that a value is a secret. */
const maskMembers = (text: string): string =>
  text.replace(MEMBER, (member, name: string, joint: string) =>
    isSecretNameInCode(name) ? name + joint + MASK : member,
  );

/** The secrets inside an object. Those that are words stay out, as they would be masked in every sentence. */
function secretsInside(text = ''): string[] {
  const members = [...text.matchAll(MEMBER)].flatMap(([, name = '', , , value = '']) =>
    isSecretNameInCode(name) ? value : [],
  );
  return [...members, ...credentialsIn(text)].filter(looksRandom);
}

/**
 * The secrets in a value, going by the name of its slot. A name such as `key` or `pass` has other meanings, so it
 * counts only for a string or a number. One such as `token` counts for every string below it.
 */
function secretsIn(label: string, text = ''): string[] {
  const name = withoutHome(label);
  const [, , string, number] = SCALAR.exec(text) ?? [];
  const scalar = string ?? number;
  if (scalar !== undefined) return isSecretNameInCode(name) ? [scalar] : [];
  return isSurelySecretName(name) ? [...text.matchAll(QUOTED)].map(([, , inner = '']) => inner) : [];
}

/** The values that these changes show to be secrets, which may turn up in messages too. */
export function secretsAmong(changes: Change[]): string[] {
  return changes.flatMap(({ label, before, after }) =>
    [before, after].flatMap((text) => [...secretsIn(label, text), ...secretsInside(text)]),
  );
}

/** In `tokens.get('abc')` the key is the secret. */
function maskKeys(label: string): string {
  return label.replace(/(\w+)((?:\.get\(|\[)['"])[^'"]{12,}(?=['"])/g, (whole, owner: string, opening: string) =>
    isSurelySecretName(owner) ? owner + opening + MASK : whole,
  );
}

/** Cuts two texts so that the place where they first differ stays in sight. */
function aroundTheChange(before: string, after: string): [string, string] {
  let same = 0;
  while (same < before.length && before[same] === after[same]) same += 1;
  const fits = same < LONGEST_VALUE - LEAD_IN || Math.max(before.length, after.length) <= LONGEST_VALUE;
  const from = fits || before === after ? 0 : same - LEAD_IN;
  const cut = (text: string): string =>
    cutShort(from > 0 ? `…${text.slice(from).replace(/^[\udc00-\udfff]/, '')}` : text, LONGEST_VALUE);
  return [cut(before), cut(after)];
}

/** A change as the report shows it. Masking comes before cutting, as half a secret no longer looks like one. */
export function present(change: Change, secrets: string[]): Pick<Leak, 'state' | 'before' | 'after'> {
  const known = [...environmentSecrets(), ...secrets];
  const show = (text: string | undefined): string => {
    if (text === undefined) return '(not set)';
    if (secretsIn(change.label, text).length === 0) return maskMembers(maskSecrets(text, known));
    return SCALAR.test(text) ? MASK : text.replace(QUOTED, MASK);
  };
  const [before, after] = aroundTheChange(show(change.before), show(change.after));
  return {
    state: cutShort(maskKeys(maskSecrets(change.label, known)), LONGEST_LABEL),
    before,
    after: change.before === change.after ? `another ${after.replace(/^an? /, '')}` : after,
  };
}
