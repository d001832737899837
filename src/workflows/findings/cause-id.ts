// An id by which a job knows a cause again: under another seed, with another victim, and after lines have moved.
// Another seed may blame another test for the same leak, so the id is that of the leak wherever one is proven.
import { type Culprit, culpritsKey } from '../../model/finding.js';
import type { Leak } from '../../model/leak.js';
import { digest } from '../../probe/journal.js';
import { homeOf, withoutHome } from '../../text/labels.js';

const LENGTH = 12;
/** Each entry of these is a state of its own. In any other collection, each victim may need another one. */
const OF_MANY = /^(?:process\.env|os\.environ|ENV|globalThis|sys\.modules|Thread\.current)\[/;
const OUTLIVES_PROCESS = /^(?:file|left-file|rows|documents|sequence|view|key)$/;

function steadyName({ path }: Pick<Leak, 'path'>): string {
  const name = withoutHome(path).replace(/:\d+\b|\bport \d+/g, '');
  const through = /\(through (\S+)/.exec(path)?.[1];
  const whole = OF_MANY.test(name) ? name : name.replace(/(?:\[|\.(?:get|has)\().*/s, '');
  return [whole, homeOf(path)?.replace(/:\d+$/, ''), through].join(' ');
}

interface Setting {
  /** The package, from where the user stands. */
  folder: string;
  /** Whether state in memory reaches from one test file to the next. */
  sharesMemory: boolean;
}

export function causeId(
  leaks: Pick<Leak, 'path' | 'kind'>[],
  culprits: Culprit[],
  { folder, sharesMemory }: Setting,
): string {
  const [state] = leaks.map(steadyName).sort();
  if (state === undefined) return digest(culpritsKey(culprits)).slice(0, LENGTH);
  // Where each file has a memory of its own, the same name in two files is two leaks.
  const isOfFile = !sharesMemory && !leaks.some(({ kind }) => OUTLIVES_PROCESS.test(kind));
  return digest([state, isOfFile ? culprits.at(-1)?.file : folder]).slice(0, LENGTH);
}
