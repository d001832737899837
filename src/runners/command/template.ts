import { quote } from '../../text/shell.js';

export const FILES = '{files}';

/** The user's command with `{files}` and `{seed}` filled in. */
export function fillTemplate(template: string, files: string[], seed: number | undefined): string {
  const words = files.map((file) => quote(file.startsWith('-') ? `./${file}` : file)).join(' ');
  return template.replace(/\{files\}|\{seed\}/g, (slot) => (slot === FILES ? words : String(seed ?? 0)));
}
