import type { HuntOrder, Notice, Phase, ProbeSummary, Setback } from '../model/progress.js';
import type { Likeness } from '../model/victim-result.js';
import { noteText } from '../report/notes.js';
import { counted } from '../text/terminal.js';

const ORDERS: Record<Exclude<HuntOrder['kind'], 'one-file'>, string> = {
  reversed: 'the reverse order',
  declared: 'the declared order',
  'changed-files-first': 'the changed files first',
  'state-changers-first': 'tests that change state first',
  'new-neighbours': 'an order with new neighbours',
};

const PHASES: Record<Exclude<Phase['code'], 'suite-again' | 'sharing' | 'hunt-order'>, string> = {
  starting: 'starting',
  copying: 'copying the project',
  suite: 'running the suite',
  'own-file': "running the tests of the victim's file",
  'suite-in-place': 'running the suite in the project itself',
  'ci-order': 'running the order of the CI run',
  'other-file-order': 'trying another order of the files',
  'victim-alone': 'running the victim alone',
  'seeking-pass': 'looking for an order in which it passes',
  'without-agent': "running it by the runner's own command",
  'other-writers': 'looking for other places that leave the same state',
  relying: 'looking for tests that rely on the leak',
  'trying-patch': 'trying a patch',
  'checking-patch': 'running a whole order with the patch',
  searching: 'searching',
  confirming: 'confirming',
  measuring: 'measuring',
  explaining: 'looking for the leak',
  'without-culprits': 'running the order without the culprits',
  'default-order': 'running the default order',
  'failing-tests-alone': 'running the failing tests by themselves',
  'polluter-before-each': 'running a polluter before each other test',
  'whole-order': 'running the whole order',
  'each-finding': "running each finding's tests",
};

const LIKENESSES: Record<Likeness, string> = {
  passed: 'passed',
  failed: 'failed',
  'other-values': 'failed with other values',
  different: 'failed differently',
  unclear: 'did not run',
};

export const SETBACKS: Record<Setback, string> = {
  'journal-unwritable': 'opening the journal, so this run cannot be resumed',
  'warm-did-not-start': 'starting a job in a warm process, so probes start cold from here on',
  'fix-failed': 'looking for a patch',
  'look-failed': 'looking for the leak',
};

export function phaseText(phase: Phase): string {
  if (phase.code === 'suite-again') return `rerunning the suite until the victim fails, ${phase.run} of ${phase.of}`;
  if (phase.code === 'sharing') return `testing ${counted(phase.victims, 'more victim')} together`;
  if (phase.code !== 'hunt-order') return PHASES[phase.code];
  return `running ${phase.order.kind === 'one-file' ? `${phase.order.file} alone` : ORDERS[phase.order.kind]}`;
}

export function noticeText(notice: Notice): string {
  switch (notice.code) {
    case 'waiting-for-other-run':
      return 'Another run of mtbisect is at work in this project. Waiting for it to end';
    case 'starting-again-cold':
      return 'New processes do not confirm what a warm one showed. Starting again with a new process for each probe';
    case 'preparing':
      return `Running ${notice.line} (from the ${notice.scripts.join(' → ')} script)`;
    case 'server-restored': {
      const when = notice.onlyAtEnd ? 'at the end' : 'before each probe and at the end';
      const more = notice.isLastAnnounced ? ', like any further test database' : '';
      return `The tests use ${notice.title}. It is put back ${when}${more} (--no-restore leaves it alone)`;
    }
    case 'diagnosing':
      return `Diagnosing ${notice.name.join(' › ') || notice.file}${notice.of > 1 ? ` (${notice.number} of ${notice.of})` : ''}`;
    case 'note':
      return noteText(notice.note);
  }
}

export function summaryText(summary: ProbeSummary): string {
  if (summary.of === 'command') return `the command ${summary.failed ? 'failed' : 'passed'}`;
  const task = 'task' in summary && summary.task ? `${summary.task}, ` : '';
  if (summary.of === 'victims') return `${task}${summary.failed} of ${counted(summary.count, 'victim')} failed`;
  if (summary.of !== 'victim')
    return `${summary.of === 'other-order' ? 'another order of the suite, ' : ''}${counted(summary.failed, 'failure')}`;
  return `${task}${summary.reason ?? `the victim ${LIKENESSES[summary.likeness]}`}`;
}
