import type { Leak } from '../../model/finding.js';
import type { StateEntry } from '../../protocol/job.cjs';
import { environmentSecrets, isSecretName, MASK, maskSecrets } from '../../text/secrets.js';
import { cutShort } from '../../text/terminal.js';
import { type Difference, type Snapshots, spelledOut } from './difference.js';

const LONGEST_VALUE = 120;
const LEAD_IN = 30;
const MEMBER = /([\w$-]+)('?(?::| =>) )(?:'.*?'(?=[,}\]]|$)|\d+)/g;

/** Inside an object, too, a name may show that a value is a secret. */
const maskMembers = (text: string): string =>
  text.replace(MEMBER, (member, name: string, joint: string) => (isSecretName(name) ? name + joint + MASK : member));

const textOf = (entry: StateEntry): string =>
  typeof entry.literal === 'string' ? entry.literal : entry.value.replace(/^["']|["']$/g, '');
// The file in a label, as in `limit in lib/auth.ts`, says nothing of the value.
const holdsSecret = ({ label }: { label: string }): boolean => isSecretName(label.replace(/ in \S+$/, ''));

/** The values that these differences show to be secrets, which may turn up in messages too. */
export function secretsAmong(found: Difference[]): string[] {
  return found
    .filter(holdsSecret)
    .flatMap(({ clean, dirty }) => [clean, dirty].flatMap((entry) => (entry ? textOf(entry) : [])));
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

/** A difference as the report shows it. Masking comes before cutting, as half a secret no longer looks like one. */
export function present(difference: Difference, secrets: string[], snapshots: Snapshots): Leak {
  const known = [...environmentSecrets(), ...secrets];
  const show = (side: keyof Snapshots): string => {
    const entry = difference[side];
    if (!entry) return '(not set)';
    const telling = holdsSecret(difference) && !/^(true|false|null|nil|undefined|''|"")$/.test(entry.value);
    return telling ? MASK : maskMembers(maskSecrets(spelledOut(entry, snapshots[side]), known));
  };
  const state = cutShort(maskSecrets(difference.label, known), LONGEST_VALUE);
  const [before, after] = aroundTheChange(show('clean'), show('dirty'));
  return { state, before, after, proven: false };
}
