// Loaded through NODE_OPTIONS, into the main process of `node --test` and into the child that it starts for each file.
import { isMainThread } from 'node:worker_threads';
import { Session } from '../../core/session.cjs';
import { withdraw } from '../../core/withdraw.cjs';
import { Agent } from './agent.cjs';
import { steerFiles } from './files.cjs';
import { sharesProcess } from './flags.cjs';

function open(): Session {
  const session = new Session();
  session.send({ type: 'ready', seed: session.job.mode === 'suite' ? session.job.seed : undefined });
  return session;
}

function followTests(session: Session): Agent {
  withdraw(__filename);
  // Node 24 also spells out NODE_OPTIONS in a child's flags, which a test that forks would hand on.
  process.execArgv = process.execArgv.filter((flag) => flag !== `--require=${__filename}`);
  return new Agent(session);
}

function enterChild(file: string): void {
  const session = open();
  const { mode, files } = session.job;
  // A script that calls `run()` has its own list of files.
  if (session.stopped || (mode === 'plan' && !files.includes(session.relative(file)))) process.exit();
  followTests(session).load(file);
}

const [, script] = process.argv;
if (isMainThread && process.execArgv.includes('--test')) {
  if (sharesProcess([...process.execArgv, process.env.NODE_OPTIONS ?? ''])) followTests(open());
  else steerFiles(open());
} else if (isMainThread && process.env.NODE_TEST_CONTEXT && script) {
  enterChild(script);
}
