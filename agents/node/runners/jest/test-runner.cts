// Stands in for the project's `testRunner`, and is called once for each file, in whichever worker runs it. It
// stays outside the file's sandbox, where no transform, mock or fake timer reaches it.
import { Session } from '../../core/session.cjs';
import { FileAgent } from './file-agent.cjs';
import { fileStarts } from './file-starts.cjs';
import type { ProjectConfig, TestEnvironment } from './internals.cjs';
import { jestRealm } from './realm.cjs';

// This lane has what a worker sends to databases outside its files, as from an environment or `setupFiles`.
const { job } = new Session();

async function runFile(
  globalConfig: unknown,
  config: ProjectConfig,
  environment: TestEnvironment,
  runtime: unknown,
  file: string,
  ...rest: unknown[]
): Promise<unknown> {
  const realm = jestRealm(environment, runtime, () => agent.runningTest);
  const session = new Session(job, realm);
  // Jest has no way to skip a file from here but to fail it.
  if (session.stopped) throw new Error('Not run: the run has been stopped.');
  const agent: FileAgent = new FileAgent(session, environment, file, config.mtbisect.project);
  const own = environment.handleTestEvent?.bind(environment);
  environment.handleTestEvent = (event, state) => {
    // The project's handler goes first, since it may skip a test. Events of declaration must stay synchronous.
    const pending = own?.(event, state) as PromiseLike<unknown> | undefined;
    return pending?.then ? pending.then(() => agent.handle(event, state)) : agent.handle(event, state);
  };
  const circus = require(config.mtbisect.testRunner);
  fileStarts.publish(file);
  session.loading(file, true);
  try {
    return await (circus.default ?? circus)(globalConfig, config, environment, runtime, file, ...rest);
  } catch (thrown) {
    session.error(agent.loaded ? 'unhandled' : 'load', file, [], thrown);
    throw thrown;
  } finally {
    session.close();
  }
}

export = runFile;
