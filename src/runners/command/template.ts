import { FILES } from '../../../agents/node/runners/command/handover.cjs';
import { quote } from '../../text/shell.js';

/** The word that names a file to the shell, and that no program takes for a flag. */
export function fileWord(file: string): string {
  return quote(file.startsWith('-') ? `./${file}` : file);
}

export function fillSeed(template: string, seed: number | undefined): string {
  return template.replaceAll('{seed}', String(seed ?? 0));
}

/** The user's command with `{files}` and `{seed}` filled in. */
export function fillTemplate(template: string, files: string[], seed: number | undefined): string {
  return fillSeed(template, seed).split(FILES).join(files.map(fileWord).join(' '));
}
