// What the first run's statements say about a victim. They show who wrote, and never that this is why it fails.

import type { Failure } from '../../model/failure.js';
import { failureKey } from '../../model/failure.js';
import type { Finding } from '../../model/finding.js';
import { isOrderDependent } from '../../model/finding.js';
import type { Note } from '../../model/note.js';
import type { RunHistory } from '../../model/run-history.js';
import { overlaps, type ServerUse } from '../../model/server-use.js';
import type { Suspect } from '../../model/suspect.js';
import { shownPath } from '../../project/open-project.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { testKey } from '../../protocol/test-key.cjs';
import { kindTitleOf, titleOf } from '../../stores/servers/address.js';
import { maskSecrets } from '../../text/secrets.js';
import { aboutUnseenServices } from '../findings/unseen-services.js';
import type { Tools } from '../lab/tools.js';

const WRITERS_NAMED = 3;
/** They would put the fault in the test, or leave open what is known. */
const OUTDATED: Note['code'][] = ['no-order-passes', 'may-need-reset', 'stuck', 'unreliable'];

const commitsAmong = (uses: ServerUse[] = [], touched: ServerUse[]): ServerUse[] =>
  uses.filter((use) => use.access === 'commit' && touched.some((other) => overlaps(use, other)));

/** The last test that commits to what the victim uses, then all of them. */
export function guessesFromWriters(suspects: Suspect[], touched: ServerUse[]): Suspect[][] {
  const writers = suspects.filter(({ uses }) => commitsAmong(uses, touched).length > 0);
  const located = writers.filter(({ uses }) => commitsAmong(uses, touched).some(({ site }) => site));
  const lists = [(located.length > 0 ? located : writers).slice(-1), writers.length > 1 ? writers : []];
  return lists.filter(({ length }) => length > 0 && length < suspects.length);
}

/** The nearest before the victim first, and the victim itself last. */
function writersOf(history: RunHistory, victim: Failure): { test: TestInfo; use: ServerUse }[] {
  const touched = history.usesOf(victim);
  // Where lines are known at all, a write without one is a framework's, as it loads fixtures.
  const hasLines = history.run.tests.some(({ uses }) => uses?.some(({ site }) => site));
  const rankOf = ({ at, test }: { at: number; test: TestInfo }): number => {
    if (testKey(test) === failureKey(victim)) return Infinity;
    return at <= victim.at ? victim.at - at : at;
  };
  return history.run.tests
    .toSorted((left, right) => rankOf(left) - rankOf(right))
    .flatMap(({ test, uses }) => {
      const use = commitsAmong(uses, touched).find(({ site }) => site || !hasLines);
      return use ? { test, use } : [];
    });
}

/** Every further probe would only add to a database that cannot be put back. */
export function isBeyondRepair({ servers, settings }: Tools, history: RunHistory, victim: Failure): boolean {
  return settings.reset === undefined && writersOf(history, victim).some(({ use }) => servers.refusalOf(use.server));
}

function aboutCommand({ settings, servers }: Tools, history: RunHistory, victim: Failure, accused: Suspect[]): Note[] {
  if (settings.reset !== undefined) return [{ code: 'command-needs-reset', command: maskSecrets(settings.reset) }];
  const keys = new Set([
    failureKey(victim),
    ...accused.flatMap((one) => (one.kind === 'load' ? [] : testKey(one.test))),
  ]);
  const touched = history.usesOf(victim);
  const uses = history.run.tests.flatMap(({ test, uses = [] }) => (keys.has(testKey(test)) ? uses : []));
  const written = uses.find(
    ({ access, server }) => access !== 'read' && !servers.isOwn(server) && touched.some((use) => use.server === server),
  );
  // The first run may have used a worker's own database, which the command does not.
  return written ? [{ code: 'command-needs-clean-server', title: kindTitleOf(written.server) }] : [];
}

/** Adds what servers mean for a finding. A victim that fails alone may do so for what an earlier run has left. */
export function weighServers(
  tools: Tools,
  history: RunHistory,
  victim: Failure,
  finding: Finding,
  accused: Suspect[],
): void {
  if (isOrderDependent(finding) && finding.reproduce)
    finding.notes.push(...aboutCommand(tools, history, victim, accused));
  const isOpen =
    finding.verdict === 'fails-alone' || (finding.verdict === 'inconclusive' && finding.evidence.alone.failed > 0);
  if (!isOpen || tools.settings.reset !== undefined) return;
  const doubts = [...aboutSpoiltServer(tools, history, victim), ...aboutUnseenServices(history, victim)];
  if (doubts.length === 0) return;
  finding.verdict = 'inconclusive';
  finding.smallest = undefined;
  finding.notes = [...finding.notes.filter(({ code }) => !OUTDATED.includes(code)), ...doubts];
}

function aboutSpoiltServer(tools: Tools, history: RunHistory, victim: Failure): Note[] {
  const servers = new Set(history.usesOf(victim).map(({ server }) => server));
  const shared = history.run.tests
    .flatMap(({ uses = [] }) => uses)
    .find(({ access, server }) => access === 'commit' && servers.has(server) && !tools.servers.isOwn(server));
  if (!shared) return [];
  const writers = writersOf(history, victim);
  const { server } = writers[0]?.use ?? shared;
  const named = writers.slice(0, WRITERS_NAMED).map(({ test, use: { entry, site, inHook } }) => {
    const { file, line } = site ?? test;
    return { name: test.name, entry, inHook, file: shownPath(tools.open, file), line };
  });
  return [
    {
      code: 'server-may-be-spoilt',
      title: titleOf(server),
      writers: named,
      more: writers.length - named.length,
      restored: !tools.servers.refusalOf(server),
    },
  ];
}
