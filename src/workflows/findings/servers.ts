// What servers mean for a finding.

import { type Failure, failureKey } from '../../model/failure.js';
import { type Finding, isOrderDependent } from '../../model/finding.js';
import type { Note } from '../../model/note.js';
import type { RunHistory } from '../../model/run-history.js';
import type { Suspect } from '../../model/suspect.js';
import { shownPath } from '../../project/open-project.js';
import { testKey } from '../../protocol/test-key.cjs';
import { MOST_SHOWN } from '../../search/policy.js';
import { kindTitleOf, titleOf } from '../../stores/servers/address.js';
import { maskSecrets } from '../../text/secrets.js';
import type { Tools } from '../lab/tools.js';
import { writersOf } from '../triage/server-writers.js';
import { aboutUnseenServices } from './unseen-services.js';

type ServerTools = Pick<Tools, 'open' | 'settings' | 'servers'>;

/** They would put the fault in the test, or leave open what is known. */
const OUTDATED: Note['code'][] = ['no-order-passes', 'may-need-reset', 'stuck', 'unreliable'];

function aboutCommand(
  { settings, servers }: ServerTools,
  history: RunHistory,
  victim: Failure,
  accused: Suspect[],
): Note[] {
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

function aboutSpoiltServer(tools: ServerTools, history: RunHistory, victim: Failure): Note[] {
  const servers = new Set(history.usesOf(victim).map(({ server }) => server));
  const shared = history.run.tests
    .flatMap(({ uses = [] }) => uses)
    .find(({ access, server }) => access === 'commit' && servers.has(server) && !tools.servers.isOwn(server));
  if (!shared) return [];
  const writers = writersOf(history, victim);
  const { server } = writers[0]?.use ?? shared;
  const named = writers.slice(0, MOST_SHOWN.writers).map(({ test, use: { entry, site, inHook } }) => {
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

/** A victim that fails alone may do so for what an earlier run has left in a server, and is then not called broken. */
export function inViewOfServers(
  tools: ServerTools,
  history: RunHistory,
  victim: Failure,
  draft: Finding,
  accused: Suspect[],
): Finding {
  const { verdict, evidence, notes } = draft;
  if (isOrderDependent(draft) && draft.reproduce)
    return { ...draft, notes: [...notes, ...aboutCommand(tools, history, victim, accused)] };
  const isOpen = verdict === 'fails-alone' || (verdict === 'inconclusive' && evidence.alone.failed > 0);
  if (!isOpen || tools.settings.reset !== undefined) return draft;
  const doubts = [...aboutSpoiltServer(tools, history, victim), ...aboutUnseenServices(history, victim)];
  if (doubts.length === 0) return draft;
  const kept = notes.filter(({ code }) => !OUTDATED.includes(code));
  return { ...draft, verdict: 'inconclusive', smallest: undefined, notes: [...kept, ...doubts] };
}
