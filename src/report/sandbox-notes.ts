// The words for the notes about what protects the user's files.

import type { KeptLoad, Note } from '../model/note.js';
import { listed } from './listed.js';

type Of<Code> = Extract<Note, { code: Code }>;

function inPlaceText({ reason, obstacle }: Of<'ran-in-place'>): string {
  const because =
    reason.why === 'leaves-copy'
      ? `A copy of the project still loads ${reason.file} from the original`
      : {
          asked: '--in-place was given',
          'no-copy': 'The project cannot be copied',
          'fails-in-copy': 'The tests fail in a copy of the project as they do not in the original',
        }[reason.why];
  const protection = obstacle
    ? `There is no backup, as ${obstacle}. The probes only kept the loads and values that lead the tests away from real data, and nothing that they wrote or removed was put back`
    : 'After each probe, what it had removed, and what the tests are known to write, was put back from a backup';
  return `${because}, so the tests ran in the project itself. ${protection}.`;
}

const loadsText = (loads: KeptLoad[]): string => listed(loads.map(({ file, reason }) => `${file} (see ${reason})`));

export const SANDBOX_WORDS = {
  'ran-in-place': inPlaceText,
  'too-large-to-copy': ({ names }: Of<'too-large-to-copy'>) =>
    `Too large to copy, and so shared with the sandbox: ${listed(names)}. A probe cannot remove or replace such a file, but what it writes into one reaches yours, and is not put back.`,
  'changes-left-alone': ({ names, keptIn }: Of<'changes-left-alone'>) =>
    `These changed while mtbisect ran, and were left as they are, as another program may have written them: ${listed(names)}.${keptIn ? ` What was overwritten during a probe is kept in ${keptIn}.` : ''}`,
  'loads-kept': ({ loads }: Of<'loads-kept'>) =>
    `The command also loads ${loadsText(loads)}. That sets a folder or a server for the tests, and may keep them from real data, so leave it in.`,
  'loads-unproven': ({ loads }: Of<'loads-unproven'>) =>
    `It fails without any other test, but was never run without loading ${loadsText(loads)}. That sets a folder or a server for the tests, and may keep them from real data. It may be the cause, which is unproven; or else the test is broken. Check by hand what that load changes.`,
  'command-in-sandbox': ({ names }: Of<'command-in-sandbox'>) =>
    `By themselves these tests remove or overwrite ${listed(names)}, which the whole suite leaves alone. So the command runs them in a throwaway copy: keep its --sandbox.`,
  'leak-not-undone':
    'What is listed was not undone, as that could point the tests at real data outside the sandbox. It may be the leak, which is unproven.',
};
