// Loaded through NODE_OPTIONS, into the main process of `node --test` and into the child that it starts for each file.
import { isMainThread } from 'node:worker_threads';
import { Session } from '../../core/session.cjs';
import { standBy } from '../../core/stand-by.cjs';
import { withdraw } from '../../core/withdraw.cjs';
import { Agent } from './agent.cjs';
import { steerFiles } from './files.cjs';
import { Settings } from './settings.cjs';

/** The seed of our own shuffle. Where Node shuffles, the adapter has given it the job's. */
function ownSeed({ job }: Session, settings: Settings): number | undefined {
  return job.mode === 'suite' && !settings.shuffles ? job.seed : undefined;
}

function open(settings: Settings): Session {
  const session = new Session();
  session.send({ type: 'ready', seed: settings.seed ?? ownSeed(session, settings) });
  return session;
}

function followTests(session: Session, settings: Settings): Agent {
  withdraw(__filename);
  // Node 24 also spells out NODE_OPTIONS in a child's flags, which a test that forks would hand on.
  process.execArgv = process.execArgv.filter((flag) => flag !== `--require=${__filename}`);
  return new Agent(session, ownSeed(session, settings));
}

function enterChild(file: string): void {
  const settings = Settings.ofThisProcess();
  const session = open(settings);
  const { mode, files } = session.job;
  // A script that calls `run()` has its own list of files.
  const isUnwanted = mode === 'plan' ? !files.includes(session.relative(file)) : session.passesOver(file);
  if (session.stopped || isUnwanted) process.exit();
  followTests(session, settings).load(file);
}

standBy();
const [, script] = process.argv;
if (isMainThread && process.execArgv.includes('--test')) {
  const settings = Settings.ofThisProcess();
  const session = open(settings);
  if (settings.sharesProcess) followTests(session, settings);
  else steerFiles(session, ownSeed(session, settings));
} else if (isMainThread && process.env.NODE_TEST_CONTEXT && script) {
  enterChild(script);
}
