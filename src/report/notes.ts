// What a person should know about each verdict, and do next.
import { isDatabase } from '../stores/project-files/project-copy.js';
import { MASK } from '../text/secrets.js';
import { inert } from '../text/terminal.js';
import type { Investigation } from '../workflows/diagnose/investigate.js';

export const NOT_REPRODUCED = [
  'What differs most often from CI: the list of files (shards), the number of workers, the variables CI and TZ, and the versions of the runtime, the runner and the dependencies.',
  'Try the same files in the same order, CI=true TZ=UTC, and the flags of CI after `--`. With --victim the order is rerun until the test fails; with --from the order comes from the CI log, or from `mtbisect record`.',
];

export const NOTHING_VISIBLE =
  'No difference is visible inside the process. Look at a database, a cache, a service, a port, or files outside the project.';

const RESET = "--reset 'COMMAND' is needed to restore it before each probe";

function aboutLitter({ litter = [], temporary, lab, diagnosis }: Investigation): string[] {
  if (!lab.settings.sandbox || diagnosis.culprits.length === 0) return [];
  if (temporary) {
    const names = temporary.length > 0 ? ` (${temporary.join(', ')})` : '';
    return [
      `The state outlives the process, in the system's temporary folder${names}, so each probe got an empty TMPDIR.`,
    ];
  }
  const files = litter.length > 0 ? litter.map(inert).join(', ') : 'files in the project';
  const remedy = litter.some(isDatabase)
    ? `That is a database: ${RESET} in place.`
    : 'Remove or restore that before you run the command.';
  return [
    `The state outlives the process, in ${files}, so the probes ran in a throwaway copy of the project. ${remedy}`,
  ];
}

export function adviceFor(investigation: Investigation): string[] {
  const { diagnosis, lab } = investigation;
  const { verdict, evidence } = diagnosis;
  const { runs, failed } = evidence.withCulprits;
  const notes = aboutLitter(investigation);
  if (diagnosis.reproduce?.command.includes(MASK))
    notes.push(`The command was run with a secret where it shows ${MASK}: put that back before you run it.`);
  if (lab.settings.loose)
    notes.push('The values in its message change from run to run, so failures were compared without them.');
  if (lab.study.jobs > 1 && !lab.settings.quick)
    notes.push('Probes that ran side by side disagreed, so this was found with one job.');
  if (verdict === 'polluted' && failed < runs)
    notes.push('The pollution works only some of the time: repeat the command if it passes.');
  if (verdict === 'polluted' && evidence.alone.failed > 0)
    notes.push('The victim is also flaky on its own, but far less often.');
  if (lab.messageAlone !== undefined && (verdict === 'brittle' || verdict === 'fails-alone')) {
    notes.push(`In the first run it failed in another way: ${lab.victim.message.split('\n')[0]}`);
  }
  if (verdict === 'fails-alone') {
    notes.push('No order that was tried makes it pass, so mend the test or the code that it covers.');
    if (!lab.study.hasReset)
      notes.push(`If it passed before this run, the run may have changed a database or a service: ${RESET}.`);
  }
  if (verdict === 'flaky')
    notes.push('Look in the test itself for time, randomness, the network, or work that it does not wait for.');
  if (verdict === 'race')
    notes.push('Give each test its own port, file or database, or keep these from running at the same time.');
  if (investigation.stuck) {
    notes.push(
      `It passed alone at first, and has failed alone since, so the tests change a database or a service: ${RESET}.`,
    );
  } else if (verdict === 'inconclusive') {
    const { oddity } = lab;
    if (oddity?.status === 'unclear') notes.push(`Some probes said nothing: ${oddity.reason}.`);
    if (oddity?.status === 'failed')
      notes.push(`In some probes it failed in another way: ${oddity.message.split('\n')[0]}`);
    notes.push(
      'The failure did not come back reliably enough to accuse anyone. Run again with --fresh and --verbose; if the tests share a database, add --reset.',
    );
  }
  return notes;
}
