// Loaded into each worker of `jasmine --parallel`, which loads and runs one file at a time in one environment.
import { afterLoad } from '../../core/after-load.cjs';
import { Session } from '../../core/session.cjs';
import { Agent } from './agent.cjs';
import type { Env, Loader } from './internals.cjs';

interface Worker {
  envPromise_: Promise<Env & { setParallelLoadingState(state: string | null): void }>;
  loader_: Loader;
  runSpecFile(file: string): void;
}

// A test that forks would hand these on.
const at = process.execArgv.indexOf(__filename);
if (at > 0) process.execArgv.splice(at - 1, 2);

afterLoad<{ prototype: Worker }>(/\/jasmine\/lib\/parallel_worker\.js$/, ({ prototype }) => {
  const { runSpecFile } = prototype;
  prototype.runSpecFile = async function (this: Worker, first) {
    // Whatever is loaded from the first spec file on is a spec file.
    this.runSpecFile = runSpecFile;
    const session = new Session();
    const env = await this.envPromise_;
    // In its loading state, a worker refuses to show its tree or to take a reporter.
    env.setParallelLoadingState(null);
    const agent = new Agent(session, env.topSuite());
    env.addReporter(agent.reporter);
    env.addReporter({ jasmineDone: () => session.close() });
    env.setParallelLoadingState('specs');
    const loader = this.loader_;
    this.loader_ = {
      async load(file) {
        await agent.load(session.absolute(file), loader, true);
        agent.prepare();
      },
    };
    this.runSpecFile(first);
  };
});
