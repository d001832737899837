// The ground truth: what pytest says without mtbisect. Its answers are kept, as they take longer than the hunts.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { execa, execaSync } from 'execa';
import { commitOf } from '../commit.js';
import type { Clone } from './clone.js';
import type { Listed } from './data-set.js';

type Outcome = 'passed' | 'failed' | 'did not run last';

function outcomeOf(victim: string, output: string): Outcome {
  const results = [...output.matchAll(/^(\S+::.*) (PASSED|FAILED|ERROR|SKIPPED|XFAIL|XPASS)\b/gm)];
  // A teardown that fails adds a second line, so the last one decides.
  const [, test, word] = results.at(-1) ?? [];
  if (test !== victim) return 'did not run last';
  return word === 'PASSED' ? 'passed' : word === 'FAILED' || word === 'ERROR' ? 'failed' : 'did not run last';
}

export class PlainPytest {
  private readonly clone: Clone;
  private readonly file: string;
  private readonly known: Record<string, Outcome>;

  constructor(clone: Clone, cacheFolder: string) {
    const version = execaSync('pytest', ['--version'], { env: clone.env, all: true }).all.replace(/[^\w.]+/g, '-');
    this.clone = clone;
    this.file = path.join(cacheFolder, `${path.basename(clone.root)}-${commitOf(clone.root)}-${version}.json`);
    this.known = existsSync(this.file) ? JSON.parse(readFileSync(this.file, 'utf8')) : {};
    mkdirSync(cacheFolder, { recursive: true });
  }

  /** Whether the victim passes alone and fails after these arguments, or the reverse if it is brittle. */
  async confirms(verdict: Listed['verdict'], before: string[], victim: string): Promise<boolean> {
    const [alone, after] = verdict === 'polluted' ? ['passed', 'failed'] : ['failed', 'passed'];
    return (await this.outcome([], victim)) === alone && (await this.outcome(before, victim)) === after;
  }

  private async outcome(before: string[], victim: string): Promise<Outcome> {
    const key = JSON.stringify([...before, victim]);
    const known = this.known[key];
    if (known) return known;
    const { root, env, clean } = this.clone;
    await clean();
    const { stdout } = await execa('pytest', ['-v', '-rN', '--tb=no', '--disable-warnings', ...before, victim], {
      cwd: root,
      env,
      reject: false,
    });
    const outcome = outcomeOf(victim, stdout);
    this.known[key] = outcome;
    writeFileSync(this.file, JSON.stringify(this.known, undefined, 2));
    return outcome;
  }
}
