import type { SeenChange } from '../../model/leak.js';
import { LEAKS_SHOWN } from '../../search/policy.js';
import { withoutHome } from '../../text/labels.js';

/** The path of an object, and then one member of it: `.name`, `['key']` or `.get('key')`. */
const LAST_MEMBER = /^(.+?)(?:\.get\((.*)\)|\.([^.[\]() ]+)|\[([^[\]]*)\])$/s;

/** Several changes of one object as one change of it. Undefined unless their labels say which object that is. */
export function asOneChange(changes: SeenChange[]): SeenChange | undefined {
  const members = changes.map((change) => {
    const path = withoutHome(change.label);
    const [, owner, ...names] = LAST_MEMBER.exec(path) ?? [];
    return { change, label: owner && owner + change.label.slice(path.length), name: names.find(Boolean) };
  });
  const [first] = members;
  if (!first?.label || members.some(({ label }) => label !== first.label)) return undefined;
  const rendering = (side: 'before' | 'after'): string => {
    const shown = members.slice(0, LEAKS_SHOWN.ofOneHolder);
    const texts = shown.map(({ name, change }) => `${name}: ${change[side] ?? '(not set)'}`);
    if (side === 'after' && first.change.circumstance?.what === 'emptied') return 'empty';
    return `{ ${texts.join(', ')}${members.length > shown.length ? `, and ${members.length - shown.length} more` : ''} }`;
  };
  return {
    ...first.change,
    label: first.label,
    before: rendering('before'),
    after: rendering('after'),
    isReplaced: false,
  };
}
