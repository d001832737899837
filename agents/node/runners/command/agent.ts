// Stands in for a runner that we know nothing of. Each file counts as one test, and the exit status of the command
// as the outcome of the last file that it was given.
import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { readJob, Session } from '../../core/session.cjs';
import { FILES, type QuotedFiles } from './handover.cjs';

// The tests run in other processes, so there is no state to look at here.
const session = new Session({ ...readJob(), inspect: undefined });
const { mode, files, steps, seed } = session.job;
const [handover = '', shell = '', ...template] = process.argv.slice(2);
const wordOf = new Map(JSON.parse(readFileSync(handover, 'utf8')) as QuotedFiles);
rmSync(handover);
/** What a shell exits with when it cannot find or start the program. */
const NOT_STARTED = [126, 127];

function status(list: string[]): number {
  const words = list.map((file) => wordOf.get(file)).join(' ');
  const args = template.map((arg) => arg.split(FILES).join(words));
  const { status: code, error } = spawnSync(shell, args, { stdio: 'inherit' });
  if (error) console.error(error.message);
  if (error || NOT_STARTED.includes(code ?? 0)) process.exit(2);
  return code ?? 1;
}

/** Runs the files, or takes the status that they are known to give, and reports it for the last. */
function report(list: string[], known?: number): void {
  for (const [at, file] of list.entries()) {
    const test = { file, name: [file], index: 0 };
    session.loading(file);
    session.start(test);
    const code = at === list.length - 1 ? (known ?? status(list)) : 0;
    session.end(test, code === 0 ? 'passed' : 'failed', 'The command fails.');
    process.exitCode = code;
  }
}

/** The command does not say which file failed, so the victim is the last file of the shortest prefix that fails. */
function reportSuite(): void {
  const named = files.indexOf(session.job.stopAfter ?? '');
  const whole = named < 0 ? files : files.slice(0, named + 1);
  const code = status(whole);
  let [low, high] = [code === 0 || named >= 0 ? whole.length : 1, whole.length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    session.send({ type: 'ready', seed });
    [low, high] = status(whole.slice(0, middle)) === 0 ? [middle + 1, high] : [low, middle];
  }
  session.send({ type: 'ready', seed });
  report(whole.slice(0, high), code);
}

session.declare(files.map((file) => ({ node: file, file, name: [file] })));
if (mode === 'suite') reportSuite();
else {
  session.send({ type: 'ready', seed });
  report(steps.map(({ file }) => file));
}
