// The ground truth: what pytest says without mtbisect. Its answers are kept, as they take longer than the hunts.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { execa, execaSync } from 'execa';
import { digest } from '../../src/probe/journal.js';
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

  /** Whether, with the patch, the victim passes both alone and after these arguments. */
  async isMended(patch: string, before: string[], victim: string): Promise<boolean> {
    return (
      (await this.outcome([], victim, patch)) === 'passed' && (await this.outcome(before, victim, patch)) === 'passed'
    );
  }

  /** The tests that do not pass in the default order with the patch, and do without it. */
  async brokenBy(patch: string): Promise<string[]> {
    const passing = async (own?: string): Promise<string[]> =>
      (await this.run([], own)).match(/^\S+::.*(?= PASSED\b)/gm) ?? [];
    const [before, after] = [await passing(), await passing(patch)];
    return before.filter((test) => !after.includes(test));
  }

  private async run(args: string[], patch?: string): Promise<string> {
    const { root: cwd, env, clean } = this.clone;
    await clean();
    if (patch) await execa('git', ['apply'], { cwd, input: patch });
    return (await execa('pytest', ['-v', '-rN', '--tb=no', '--disable-warnings', ...args], { cwd, env, reject: false }))
      .stdout;
  }

  private async outcome(before: string[], victim: string, patch?: string): Promise<Outcome> {
    const key = JSON.stringify([...before, victim, ...(patch ? [digest(patch)] : [])]);
    const known = this.known[key];
    if (known) return known;
    const outcome = outcomeOf(victim, await this.run([...before, victim], patch));
    this.known[key] = outcome;
    writeFileSync(this.file, JSON.stringify(this.known, undefined, 2));
    return outcome;
  }
}
