import { failuresOf } from '../../model/failure.js';
import type { SeenChange } from '../../model/leak.js';
import type { RunRecord } from '../../model/run.js';
import type { Change } from '../../protocol/job.cjs';
import { MOST_CHANGES_JOURNALLED } from '../../search/policy.js';
import { withoutHome } from '../../text/labels.js';
import { looksRandom } from '../../text/randomness.js';
import { isSecretNameInCode, isSurelySecretName } from '../../text/secret-names.js';
import { credentialsIn, environmentSecrets, MASK, maskSecrets, SHORTEST_SECRET } from '../../text/secrets.js';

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

/** The change without its secrets. This comes before any cutting, as half a secret no longer looks like one. */
export function masked(change: SeenChange, secrets: string[]): SeenChange {
  const known = [...environmentSecrets(), ...secrets];
  const show = (text: string | undefined): string | undefined => {
    if (text === undefined) return undefined;
    if (secretsIn(change.label, text).length === 0) return maskMembers(maskSecrets(text, known));
    return SCALAR.test(text) ? MASK : text.replace(QUOTED, MASK);
  };
  const label = maskKeys(maskSecrets(change.label, known));
  return { ...change, label, before: show(change.before), after: show(change.after) };
}

/**
 * The record of a leak probe with its values masked. Undefined if it shows a value of the environment, which no journal
 * holds. Undefined too if a secret shows in the name of a slot or in one of these messages: a resumed run has to learn
 * that one again, to find the slot and to mask the message.
 */
export function maskedRecord(record: RunRecord, secrets: string[], messages: string[]): RunRecord | undefined {
  const { inspected } = record;
  if (!inspected || inspected.changes.length > MOST_CHANGES_JOURNALLED) return undefined;
  const { changes, undone, wrote } = inspected;
  const names = [
    ...changes.flatMap(({ id, holder, label }) => [id, holder, label]),
    ...undone,
    ...wrote.map(({ id }) => id),
  ];
  const text = [...names, ...messages, ...failuresOf(record).map(({ message }) => message)].join('\n');
  if (maskKeys(maskSecrets(text, [...environmentSecrets(), ...secrets])) !== text) return undefined;
  const kept = changes.map((change) => masked(change, secrets));
  const values = kept.flatMap(({ before, after }) => [before, after]).join('\n');
  const isShown = (value = ''): boolean => value.length >= SHORTEST_SECRET && values.includes(value);
  return Object.values(process.env).some(isShown)
    ? undefined
    : { ...record, inspected: { ...inspected, changes: kept } };
}
