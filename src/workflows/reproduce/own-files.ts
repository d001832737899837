// Nearly half of all victims have a polluter in their own file, so a named victim's file is tried before the whole suite.
// Its name is known only once the files have loaded, so the text of the files has to tell which that is.

import { type OpenProject, projectPath, shownPath } from '../../project/open-project.js';
import { inFolder } from '../../project/test-files.js';
import { MOST_OWN_FILES } from '../../search/policy.js';
import { relativePath } from '../../system/paths.js';
import { linesOf } from '../lab/source-lines.js';

const PLACE = /^(?:\.\/)?(.+\.\w+)(?::\d+$|::)/s;
const BETWEEN_TITLES = /\s[>›]\s|::|#/;

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];

/** Those that may hold the test: by its place, by its own title, or else by all the words of its name. */
export function filesNaming(victim: string, files: string[], textOf: (file: string) => string): string[] {
  const [, place] = PLACE.exec(victim) ?? [];
  const atPlace = files.filter((file) => place && (`/${file}`.endsWith(`/${place}`) || place.endsWith(`/${file}`)));
  if (atPlace.length > 0) return atPlace;
  const title = wordsOf(victim.split(BETWEEN_TITLES).at(-1) ?? '').join(' ');
  const words = wordsOf(victim);
  const texts = files.map((file) => ({ file, text: wordsOf(`${file} ${textOf(file)}`).join(' ') }));
  const byTitle = texts.filter(({ text }) => text.includes(title));
  const found = byTitle.length > 0 ? byTitle : texts.filter(({ text }) => words.every((word) => text.includes(word)));
  return found.map(({ file }) => file);
}

function testFilesOf(named: string[], { project: { root }, runner }: OpenProject): string[] {
  const all = named.length > 0 ? named : inFolder(root).map((file) => relativePath(root, file));
  return all.filter((file) => runner.extensions.test(file));
}

/** Whether the text of a package's files lets the victim be one of its tests. */
export function mayHold(open: OpenProject, victim: string): boolean {
  const { root, files } = open.project;
  const shown = testFilesOf(files, open).map((file) => shownPath(open, file));
  return filesNaming(victim, shown, (file) => linesOf(root, projectPath(open, file)).join('\n')).length > 0;
}

/** Undefined where that would save nothing. `named` are the files of the run, or none for the project's default. */
export function ownFilesOf(victim: string, named: string[], open: OpenProject): string[] | undefined {
  if (open.adapter.traits.exitStatusOnly) return undefined;
  const { root } = open.project;
  const files = testFilesOf(named, open);
  const own = filesNaming(victim, files, (file) => linesOf(root, file).join('\n'));
  return own.length > 0 && own.length < files.length && own.length <= MOST_OWN_FILES ? own : undefined;
}
