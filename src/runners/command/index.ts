import { FILES } from '../../../agents/node/runners/command/handover.cjs';
import { UsageError } from '../../model/usage-error.js';
import { type Command, quote, throughShell } from '../../text/shell.js';
import type { Runner } from '../runner.js';
import { launchAgent } from './launch.js';
import { fillTemplate } from './template.js';

/** A line of plain words can be printed as it is; any other keeps its shell. */
function asCommand(line: string): Command {
  const plain = /^[\w./-]+( [\w./:,+=@%-]+)*$/.test(line);
  return { argv: plain ? line.split(' ') : throughShell(line), env: {} };
}

export const command: Runner = {
  name: 'command',
  extensions: /./,
  takesEveryFile: true,
  calledBy: (argv) => argv.some((word) => word.includes(FILES)),
  detect: () => 0,
  async open({ command: given, files, args }) {
    if (!given?.text.includes(FILES)) {
      throw new UsageError('--runner command needs a command with {files} in it.', "Add, say, --cmd 'prove {files}'.");
    }
    if (files.length === 0)
      throw new UsageError('--runner command needs the test files.', 'Name them in the order in which they fail.');
    const template = [given.text, ...args.map((arg) => quote(arg))].join(' ');
    return {
      version: 'unknown',
      warnings: [],
      traits: { repeats: false, staysWarm: false, hooksOnly: false, exitStatusOnly: true },
      launch: (job) => launchAgent(template, job),
      observe: () => ({}),
      native({ steps, seed }) {
        const ordered = steps.map(({ file }) => file);
        return [asCommand(fillTemplate(template, ordered, seed))];
      },
    };
  },
};
