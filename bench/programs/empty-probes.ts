// Runs one empty Mocha test by turns as a probe and with plain Mocha, and prints the milliseconds of each as JSON.
import { execa } from 'execa';
import { dialects } from '../suites/dialects.js';
import { afterFirstRun, labOf } from './study.js';

const PAIRS = 25;

async function millisecondsOf(action: () => unknown): Promise<number> {
  const startedAt = performance.now();
  await action();
  return performance.now() - startedAt;
}

await afterFirstRun('mocha', async (study) => {
  const lab = await labOf(study);
  const [node = '', ...args] = [...dialects.mocha.plain([]), lab.victim.file, '--fgrep', lab.victim.name.join(' ')];
  const pairs: { plain: number; probe: number }[] = [];
  while (pairs.length < PAIRS) {
    pairs.push({
      plain: await millisecondsOf(() => execa(node, args, { detached: true })),
      probe: await millisecondsOf(() => lab.probe([])),
    });
  }
  console.log(JSON.stringify(pairs));
});
