import { ownCommand } from '../ecosystems/own-command.js';
import type { Report } from '../report/report.js';
import { endOfOptions } from '../text/end-of-options.js';
import { commandLine } from '../text/shell.js';
import { maskTyped } from '../text/typed-secrets.js';

/** The command that was typed, without the flag that would start over. */
export function resumingLine(typed: string[], start: string[], seed?: string): string {
  const end = endOfOptions(typed);
  const words = typed.filter((word, at) => at >= end || word !== '--fresh');
  const cmd = words.find((word, at) => words[at - 1] === '--cmd' || word.startsWith('--cmd='));
  const command = { argv: [...start, ...words], env: { ...(seed && { SEED: seed }) } };
  return commandLine(
    maskTyped(command, { cmd: cmd?.replace(/^--cmd=/, ''), args: words.filter((word) => word !== cmd) }),
  );
}

export function withResumption(report: Report): Report {
  if (!report.stopped) return report;
  return { ...report, resume: resumingLine(process.argv.slice(2), ownCommand(process.cwd()), process.env.SEED) };
}
