// The words for each note.

import type { FileOrder } from '../model/file-order.js';
import type { Note, OtherOrder, PassedOver, SourceSummary } from '../model/note.js';
import { differingPart } from '../text/differing-part.js';
import { MASK } from '../text/secrets.js';
import { counted } from '../text/terminal.js';
import { listed } from './listed.js';
import { SANDBOX_WORDS } from './sandbox-notes.js';
import { SERVER_WORDS } from './server-notes.js';

const RESET = "--reset 'COMMAND' is needed to restore it before each probe";

const FILE_ORDERS: Record<FileOrder['kind'], string> = {
  given: 'in the order given',
  sorted: 'sorted by name',
  cached: 'as the runner orders them by its cache',
  'failed-last': 'that failed in the last red run at the end',
  uncached: 'as the runner orders them without its cache',
  'before-failure': 'as the runner ordered them before the last red run',
  shuffled: 'shuffled',
};

const OTHER_ORDERS: Record<OtherOrder, string> = {
  'first-run': 'as in the first run',
  'own-file': 'after the other tests of its file',
  'later-tests': 'after the tests that are declared later',
  declared: 'in the declared order',
  reversed: 'in the reverse order',
  shuffled: 'in shuffled orders',
  'all-others': 'after all other tests',
  'all-files': 'after loading all other files',
};

const PASSED_OVER: Record<PassedOver, string> = {
  green: 'without a failure',
  repeated: 'with the same failures as an earlier one',
  elsewhere: 'outside this folder',
  'too-many': 'past the limit',
};

const firstLine = (message: string): string => message.split('\n')[0] ?? '';

const unknown = (isProven = false): string => (isProven ? 'No more is known of the leak' : 'What leaked is not known');

function sourceText({ kind, runner, folder, seed, files, failed, ordered }: SourceSummary): string {
  const parts = [
    folder ? `${runner} in ${folder}` : runner,
    seed === undefined ? 'no seed' : `seed ${seed}`,
    files > 0 && counted(files, 'file'),
    counted(failed, 'failing test'),
    ordered > 0 && `the order of ${counted(ordered, 'test')}`,
  ];
  return `Taken from the ${kind}: ${parts.filter(Boolean).join(', ')}.`;
}

function notFoundText({ seen, undone, disturbed, unseen }: Extract<Note, { code: 'leak-not-found' }>): string {
  const changes = seen === undone ? `the ${counted(seen, 'change')}` : `${undone} of the ${seen} changes`;
  if (disturbed)
    return `What leaked is not known. With ${changes} of the culprit undone, the victim ended in another way, and no smaller set that was tried cured it.`;
  const tried =
    seen === 0
      ? 'No change by the culprit was seen inside the process'
      : `Undoing ${changes} that the culprit was seen to make did not cure the victim`;
  return `${tried}. The state may be outside the process (a database, a service, files outside the project), or where mtbisect cannot look, such as in native code${unseen ? `, or in ${unseen}` : ''}.`;
}

const WORDS: { [Code in Note['code']]: string | ((note: Extract<Note, { code: Code }>) => string) } = {
  ...SANDBOX_WORDS,
  ...SERVER_WORDS,
  'taken-from': sourceText,
  'runs-passed-over': ({ why, runs }) =>
    `Not taken: ${counted(runs.length, 'run')} ${PASSED_OVER[why]} (${listed([...new Set(runs)])}).`,
  'not-in-checkout': ({ what, names }) =>
    `${counted(names.length, what)} of the CI run ${names.length === 1 ? 'is' : 'are'} not here (renamed or removed?): ${listed(names)}`,
  'script-used': ({ script, line, whole, more }) =>
    `Using the ${script} script: ${line}${whole ? ' (run whole for each probe; --cmd can name the call of the runner itself)' : ''}${more ? ' (its further calls follow if nothing fails in this one)' : ''}`,
  'files-taken': ({ taken, of, unread }) =>
    `Took ${taken.length} of ${of} files: ${listed(taken)}. ${taken.length < of ? 'The others show no further failing run' : 'None was passed over'}${unread.length > 0 ? `, or could not be read: ${listed(unread)}` : '.'}`,
  'as-recorded': ({ folder, flags, withoutScript }) =>
    `As in the recording, the tests run ${[folder && `in ${folder}`, withoutScript && "without the test script's flags", flags && `with ${flags}`].filter(Boolean).join(', ')}.`,
  'flags-refused': ({ flags }) =>
    `Not taken from the recording, as they are masked, could run code or lead out of the checkout: ${listed(flags)}. If the tests need them, give all flags after \`--\`.`,
  'script-not-used': ({ line, runner }) =>
    `The test script (${line}) was not used, as no call of ${runner} was found in it. ${runner} ran with its defaults: give any flags that it needs after \`--\`, or the command with --cmd.`,
  prepared: ({ lines }) => `Run first, as the script does, and needed before a printed command: ${lines.join(' && ')}`,
  'prepared-nothing': ({ lines }) =>
    `Also run first, as the script does, with no change to the project's files: ${lines.join(' && ')}`,
  'preparation-failed': ({ line, words }) =>
    `${line} failed, which the test script runs first, so the tests may lack what it makes: ${words}`,
  'fails-only-alone': 'It passed in the suite, so it was run by itself, and failed there.',
  'own-file-only':
    "Only the tests of the victim's own file ran, as they were enough. --all looks in the other files too.",
  'run-left-out': ({ folder, cause }) => `${folder ? `A run in ${folder}` : 'One of the runs'} was left out: ${cause}`,
  'tasks-left-out': ({ tasks }) => `Not run, as no runner that mtbisect knows was found there: ${listed(tasks)}`,
  'packages-not-reached': ({ folders }) => `The work ended before it was done with these packages: ${listed(folders)}`,
  'leak-of-baseline': 'The leak is the one that the baseline gives for these culprits. It was not looked for again.',
  'call-did-not-start': ({ cause }) => `A further call in the test script was left out: ${cause}`,
  'try-other-orders': ({ hasSeed }) =>
    `${hasSeed ? 'To' : 'If CI shuffles, pass its seed with --seed N. To'} look for order dependencies in other orders, run \`mtbisect hunt\`.`,
  'not-installed':
    'mtbisect is not installed in this project, so `replay` is started by its path on this machine. Elsewhere, install it from a clone with `npm install --global git+file:///path/to/mtbisect`, and start it as `mtbisect`.',
  'leading-zero': ({ seedText }) => `Keep the leading zero when you pass the seed on: ${seedText}.`,
  'other-file-order': ({ kind }) =>
    `The first run did not show the failure. It came with the files ${FILE_ORDERS[kind]}: no seed decides their order.`,
  'file-orders-tried': ({ kinds }) =>
    `Also tried: the files ${[...new Set(kinds)].map((kind) => FILE_ORDERS[kind]).join('; ')} (${counted(kinds.length, 'more run')}).`,
  'command-failed-without-failure': 'No test failed, but the test command did; --verbose shows its output.',
  'differences-from-ci':
    'What differs most often from CI: the list of files (shards), the number of workers, the variables CI and TZ, and the versions of the runtime, the runner and the dependencies.',
  'how-to-match-ci':
    'Try the same files in the same order, CI=true TZ=UTC, and the flags of CI after `--`. With --victim the order is rerun until the test fails; with --from the order comes from the CI log, or from `mtbisect record`.',
  'order-ran-no-test': 'In some orders no test ran, so they do not count; --verbose shows what the runner said.',
  'other-failures': ({ names }) => `${counted(names.length, 'other test')} failed in the whole order: ${listed(names)}`,
  'never-ran': ({ tests, files, names, hasExited }) =>
    `${hasExited ? 'The process ended early, so' : 'Because of a filter or an early exit,'} ${[tests && counted(tests, 'test'), files && counted(files, 'file')].filter(Boolean).join(' and ')} never ran: ${listed(names)}`,
  'in-browser': ({ files }) =>
    `The tests of ${counted(files.length, 'file')} run in a browser, where mtbisect cannot see them, and this report says nothing of them: ${listed(files)}. To bisect those by whole files, use --runner command.`,
  'failures-unread': ({ count, isGarbled }) =>
    `The log's summary counts ${counted(count, 'failure')}, but no failing test can be read from it. ${isGarbled ? "The runner's marks are garbled, as when a shell reads UTF-8 in another encoding or code page." : 'Probably only its end was kept, or the reporter is one that mtbisect cannot read.'}`,
  'order-not-stored':
    "The report does not say how its tests were started, so the project's default files ran with its seed.",
  'no-test-file-changed': 'No test file has changed.',

  'passed-in-order': ({ runs }) => `It passed in ${counted(runs, 'run')} of this order.`,
  'did-not-run': 'It did not run: it is filtered out, or the run ended before it.',
  stopped: 'The work was stopped before a verdict. The same command resumes it.',

  'state-in-temp-folder': ({ names }) =>
    `The state outlives the process, in the system's temporary folder${names.length > 0 ? ` (${names.join(', ')})` : ''}, so each probe got an empty TMPDIR.`,
  'state-in-home-folder': ({ names }) =>
    `The state outlives the process, in the home folder${names.length > 0 ? ` (${listed(names)})` : ''}, so the probes got a stand-in for that. The first run wrote to the real one, as your own runs do: restore or remove that before you run the command.`,
  'state-in-project-files': ({ files, wasLeft }) =>
    `The state outlives the process, in ${files.length > 0 ? listed(files) : 'files in the project'}. ${wasLeft ? 'An earlier run of the tests has left that behind: remove it before you run the command' : 'The command leaves that changed, as the suite does: put it back before the next run'}.`,
  'secret-masked': `The command was run with a secret where it shows ${MASK}: put that back before you run it.`,
  'values-ignored':
    'The values in its message vary with the run, or with what ran before it, so failures were compared without them.',
  'found-with-one-job': 'Probes that ran side by side disagreed, so this was found with one job.',
  'failed-differently-at-first': ({ message, comparedWith }) =>
    `In the first run it failed in another way: ${differingPart(message, comparedWith)}`,
  'unclear-probes': ({ reason }) => `Some probes said nothing: ${reason}.`,
  'other-failure-in-probes': ({ message, comparedWith }) =>
    `In some probes it failed in another way: ${differingPart(message, comparedWith)}`,

  'pollution-intermittent': 'The pollution works only some of the time: repeat the command if it passes.',
  'also-flaky-alone': 'The victim is also flaky on its own, but far less often.',
  'no-order-passes': ({ tried }) =>
    `${tried.length > 0 ? `It was also tried ${tried.map((order) => OTHER_ORDERS[order]).join('; ')}` : 'No other test can reach it in memory'}. Unless it needs state from outside the process, the fault is in the test or the code that it covers.`,
  'fails-otherwise-alone': ({ message, comparedWith }) =>
    `Alone it does not pass either, but fails in another way: ${differingPart(message, comparedWith)}`,
  'also-needs': 'Without the bystanders the victim fails too, but in another way.',
  'crash-outside-tests': 'The printed command shows what the runner said as it ended.',
  'may-need-reset': `If it passed before this run, the run may have changed a database or a service: ${RESET}.`,
  'fails-only-under-us': ({ command }) =>
    `It fails only when mtbisect runs it, so the fault is mtbisect's and not the test's: please report it. This command passed: ${command}`,
  'only-run-under-agent': "It was run only under mtbisect, and not by the runner's own command.",
  'no-further-polluter': ({ newlyFailing }) =>
    `Without the culprits in this report, it no longer failed in this order${newlyFailing.length > 0 ? `, but ${counted(newlyFailing.length, 'test')} that had passed did: ${listed(newlyFailing)}` : '.'}`,
  'fails-without-culprits':
    'Without the culprits in this report it still failed in this order, and no further polluter was confirmed.',
  'not-run-without-culprits':
    'Without the culprits in this report it did not run in this order, so there may be further polluters.',
  'only-time-passes': ({ ms }) =>
    `The bystanders only let time pass: it fails as well with a wait of ${ms} ms in their place.`,
  'fails-after-any-wait': ({ ms }) =>
    `It also fails after a mere wait of ${ms} ms, so no test is accused. Look for a timer or a deadline that starts as a file loads.`,
  'error-lands-anywhere':
    'The error is uncaught, and fails whichever test is running then, so the command may show it in another test.',
  'flaky-advice': 'Look in the test itself for time, randomness, the network, or work that it does not wait for.',
  'race-advice': 'Give each test its own port, file or database, or keep these from running at the same time.',
  stuck: `It passed alone at first, and has failed alone since, so the tests change a database or a service: ${RESET}.`,
  unreliable:
    'The failure did not come back reliably enough to accuse anyone. Run again with --fresh and --verbose; if the tests share a database, add --reset.',

  'looking-failed': ({ reason, isProven }) =>
    `${unknown(isProven)}, because looking for it failed: ${firstLine(reason)}`,
  'looking-stopped': ({ why, isProven }) =>
    `${unknown(isProven)}, because ${why === 'budget' ? 'the budget ran out' : 'the work was interrupted'} while looking for it. The same command resumes there.`,
  'looking-cut-short': ({ bounds }) =>
    `What leaked is not known: the look ended at its bound of ${bounds.join(' and ')}, so part of the process was not seen.`,
  'leak-not-found': notFoundText,
  'leak-not-confirmed':
    'Undoing this turned the outcome around, but either not every time, or no more than the inspection does by itself. The failure may depend on timing.',
  'leak-not-minimal': 'The search ran out of probes, so fewer of these changes may be enough.',
  'harmless-too': ({ name }) =>
    `What leaked is not known. To undo this change cures the victim, but "${name.join(' › ')}" makes it too and does no harm, so it only lets the real leak take effect.`,
  'more-places': ({ count }) =>
    `${counted(count, 'more place')} may write the same state, and ${count === 1 ? 'was' : 'were'} not tried.`,
  cleaner: ({ name, file, line }) =>
    `Another test cleans up: the victim passes when "${name.join(' › ')}" (${file}${line ? `:${line}` : ''}) runs in between. Do in a teardown what it does.`,
};

export function noteText(note: Note): string {
  const words = WORDS[note.code] as string | ((note: Note) => string);
  return typeof words === 'string' ? words : words(note);
}

export const ADVICE_WHEN_GREEN = [
  noteText({ code: 'try-other-orders', hasSeed: true }),
  noteText({ code: 'try-other-orders', hasSeed: false }),
  noteText({ code: 'differences-from-ci' }),
  noteText({ code: 'how-to-match-ci' }),
];

/** Whether this is the text of a note that lists the script's earlier steps. */
export function isAboutSteps(text: string): boolean {
  return (['prepared', 'prepared-nothing'] as const).some((code) => text.startsWith(noteText({ code, lines: [] })));
}
