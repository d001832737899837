// Loaded by `--preload`, after the project's own preloads: once, or under --isolate once for each file.
import { existsSync, writeFileSync } from 'node:fs';
import { Session } from '../../core/session.cjs';
import { FileAgent } from './agent.cjs';
import { Collector } from './collector.cjs';
import { HANDOVER_VARIABLE, type Handover } from './handover.cjs';
import { bunTest, interceptTestFiles, isConcurrentIn, replaceExports } from './runtime.cjs';
import { preventSnapshotWrites } from './snapshots.cjs';
import { Tracker } from './tracker.cjs';

/** BUN_OPTIONS reaches every Bun process, even those that tests start: `Bun.spawn` ignores changes to process.env. */
function isTheRunner({ job }: Session, atTheEnd: () => void): boolean {
  const marker = (pid: number): string => `${job.events}.${pid}`;
  if (existsSync(marker(process.ppid))) return false;
  try {
    bunTest.afterAll(atTheEnd);
  } catch {
    // Hooks exist only under `bun test`.
    return false;
  }
  writeFileSync(marker(process.pid), '');
  return true;
}

function main(): void {
  const session = new Session();
  const { mode, files, readOnly } = session.job;
  if (!isTheRunner(session, () => tracker.endFile())) return;
  const { seed, concurrent: always, config } = JSON.parse(process.env[HANDOVER_VARIABLE] ?? '{}') as Handover;
  const tracker = new Tracker(session);
  const collector = new Collector(mode === 'plan');
  replaceExports((exports, ofVitest) => collector.standIns(exports, ofVitest));
  if (mode !== 'observe' || readOnly) preventSnapshotWrites(session, () => tracker.current?.entry);
  session.send({ type: 'ready', seed });
  interceptTestFiles(async (file) => {
    tracker.endFile();
    // A filter, or a script that the command hides, may bring in more files.
    if (session.stopped || (files.length > 0 && !files.includes(session.relative(file)))) return;
    const concurrent = always || (config !== undefined && isConcurrentIn(config, session.relative(file)));
    await new FileAgent({ session, collector, tracker, concurrent }, file).load();
  });
}

main();
