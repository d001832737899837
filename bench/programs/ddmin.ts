// The baseline where no peer exists: Zeller and Hildebrandt's ddmin through mtbisect's own probes. It keeps the
// outcome of each subset, confirms nothing, and prints the names of the tests that are left.
import { Trials } from '../../src/search/trials.js';
import type { RunnerName } from '../suites/dialects.js';
import { afterFirstRun, labOf } from './after-first-run.js';

async function ddmin<Item>(items: Item[], fails: (subset: Item[]) => Promise<boolean>, parts = 2): Promise<Item[]> {
  if (items.length < 2) return items;
  const edge = (part: number): number => Math.floor((part * items.length) / parts);
  for (let part = 0; part < parts; part += 1) {
    const subset = items.slice(edge(part), edge(part + 1));
    if (await fails(subset)) return ddmin(subset, fails);
  }
  for (let part = 0; part < parts; part += 1) {
    const complement = [...items.slice(0, edge(part)), ...items.slice(edge(part + 1))];
    if (await fails(complement)) return ddmin(complement, fails, Math.max(parts - 1, 2));
  }
  return parts < items.length ? ddmin(items, fails, Math.min(2 * parts, items.length)) : items;
}

await afterFirstRun(process.argv[2] as RunnerName, async (tools, run) => {
  const { lab, victim, end } = await labOf(tools, run);
  const trials = new Trials(lab, 'failed');
  const [before = []] = run.history.suspectSets(victim, end.step);
  const tests = before.filter((suspect) => suspect.kind !== 'load');
  const left = await ddmin(tests, (subset) => trials.holds(subset, undefined, 1));
  console.log(left.map(({ test }) => test.name.at(-1)).join('\n'));
});
