import { writeFileSync } from 'node:fs';
import type { QuotedFiles } from '../../../agents/node/runners/command/handover.cjs';
import type { Job } from '../../protocol/job.cjs';
import { packageFile } from '../../system/package-files.js';
import { type Command, throughShell } from '../../text/shell.js';
import { fileWord, fillSeed } from './template.js';

const AGENT = 'dist/agents/node/runners/command/agent.js';

/** The template may hold a secret, so it is passed as an argument and is never written to the disk. */
export function launchAgent(template: string, { files, steps, seed, events }: Job): Command {
  const named = new Set([...files, ...steps.map(({ file }) => file)]);
  const quoted: QuotedFiles = [...named].map((file) => [file, fileWord(file)]);
  const handover = `${events}.files.json`;
  writeFileSync(handover, JSON.stringify(quoted));
  return { argv: [process.execPath, packageFile(AGENT), handover, ...throughShell(fillSeed(template, seed))], env: {} };
}
