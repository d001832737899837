// Loaded through NODE_OPTIONS. The executable, ts-node and a project's own script all end up calling `execute`
// on one of the two runner classes of the jasmine package, which is where the agent steps in.
import cluster from 'node:cluster';
import path from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { literalGlob } from '../../../../src/protocol/literal-glob.cjs';
import { afterLoad } from '../../core/after-load.cjs';
import { claim } from '../../core/claim.cjs';
import { Session } from '../../core/session.cjs';
import { standBy } from '../../core/stand-by.cjs';
import { Agent } from './agent.cjs';
import type { Env, Loader } from './internals.cjs';

interface BaseRunner {
  execute(files?: string[], filter?: unknown): Promise<unknown>;
}

interface SerialRunner extends BaseRunner {
  env: Env;
  loader: Loader;
  specFiles: string[];
  loadSpecs(): Promise<void>;
}

interface ParallelRunner extends BaseRunner {
  envConfig_?: object;
}

let claimed = false;

/** Runs `steer` ahead of the first `execute` in this process. The user's files then replace the command's. */
function intercept<Runner extends BaseRunner>(steer: (runner: Runner, session: Session) => void) {
  return ({ prototype }: { prototype: Runner }, file: string): void => {
    const { execute } = prototype;
    prototype.execute = function (this: Runner, files, filter) {
      if (claimed) return execute.call(this, files, filter);
      claimed = true;
      if (!claim(__filename, 'jasmine', file, process.argv.slice(2))) return execute.call(this, files, filter);
      const session = new Session();
      steer(this, session);
      const ours = session.job.mode === 'suite' ? session.job.files.map(literalGlob) : [];
      return execute.call(this, ours.length > 0 ? ours : files, filter);
    };
  };
}

/** Jasmine reveals the seed that it picks only after loading, and may pick one with a leading zero, which no number keeps. */
function settleSeed(env: Env, { job }: Session): number | undefined {
  if (job.mode === 'plan') env.configure({ random: false, specFilter: () => true });
  if (job.mode === 'suite' && job.seed !== undefined)
    env.configure({ random: true, seed: job.seedText ?? String(job.seed) });
  const { random, seed } = env.configuration();
  if (!random) return undefined;
  const settled = seed || String(10_000 + Math.floor(Math.random() * 90_000));
  env.configure({ seed: settled });
  return String(Number(settled)) === String(settled) ? Number(settled) : undefined;
}

function steerSerial(runner: SerialRunner, session: Session): void {
  const { mode, files } = session.job;
  // This comes after the helpers, which may configure Jasmine too.
  runner.loadSpecs = async () => {
    const { env } = runner;
    if (mode !== 'observe') env.configure({ stopOnSpecFailure: false });
    session.send({ type: 'ready', seed: settleSeed(env, session) });
    const agent = new Agent(session, env.topSuite());
    const specFiles = mode === 'plan' ? files : session.inFileOrder(runner.specFiles, String);
    for (const file of specFiles) await agent.load(session.absolute(file), runner.loader);
    agent.prepare();
    // Only now, because a helper may clear the reporters.
    env.addReporter(agent.reporter);
    // By default Jasmine would run only what `fit` and `fdescribe` focus, in the order of declaration.
    if (mode === 'plan') runner.env = { ...env, execute: () => env.execute([env.topSuite().id]) };
  };
}

function steerParallel(runner: ParallelRunner, session: Session): void {
  if (session.job.mode === 'plan') throw new Error('mtbisect cannot order specs under --parallel. Leave it out.');
  if (session.job.mode === 'suite') runner.envConfig_ = { ...runner.envConfig_, stopOnSpecFailure: false };
  cluster.setupPrimary({ execArgv: [...process.execArgv, '--require', path.join(__dirname, 'worker.cjs')] });
  session.send({ type: 'ready' });
}

if (isMainThread) {
  afterLoad(/\/jasmine\/lib\/jasmine\.js$/, intercept(steerSerial));
  afterLoad(/\/jasmine\/lib\/parallel_runner\.js$/, intercept(steerParallel));
  standBy([['../lib/command.js'], ['../lib/jasmine.js', 'jasmine-core'], ['../lib/parallel_runner.js']]);
}
