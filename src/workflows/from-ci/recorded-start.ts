// Starts the runner as it was started in a recording. The program always comes from the project, never from the file.

import { realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import type { Recording } from '../../ci-input/recording.js';
import { vetArguments } from '../../ci-input/recording-arguments.js';
import type { Note } from '../../model/note.js';
import { type OpenProject, openProject, type ProjectOptions } from '../../project/open-project.js';
import { isWithin, relativePath } from '../../system/paths.js';
import { MASK } from '../../text/secrets.js';
import { commandLine } from '../../text/shell.js';
import { filesOf } from './from-recording.js';

/** No script has this many calls, so the runner starts with its defaults. */
const NO_CALL = Number.MAX_SAFE_INTEGER;

/** The recorded folder, if this checkout has it. */
function folderHere(cwd: string, folder: string | undefined): string | undefined {
  const whole = path.resolve(cwd, folder ?? '');
  if (!folder || folder.includes('\0') || !statSync(whole, { throwIfNoEntry: false })?.isDirectory()) return undefined;
  return isWithin(realpathSync(whole), cwd) ? realpathSync(whole) : undefined;
}

/** The words that the project's script gives to the runner. */
function scriptArguments({ project: { command }, runner }: OpenProject): string[] {
  const argv = command && !command.shell ? command.argv : [];
  const isValue = (at: number): boolean => /^-[^=]*[^-=]$/.test(argv[at - 1] ?? '');
  const call = argv.slice(
    Math.max(
      0,
      argv.findLastIndex((_, at) => !isValue(at) && runner.calledBy(argv.slice(at))),
    ),
  );
  // Such words as the `--test` of Node are part of the runner's name.
  return call.filter((_, at) => at > 0 && runner.calledBy(call.toSpliced(at, 1)));
}

/** A wrapper such as tsx gives Node flags that load files of its own, and will do so again. */
function withoutLoaders(recorded: string[], { project: { command } }: OpenProject): string[] {
  const isLoader = (word = ''): boolean => {
    const home = /.*node_modules\/([^/]+)\//.exec(word)?.[1];
    return home !== undefined && home === command?.argv[0];
  };
  return recorded.filter((word, at) => !isLoader(word) && !(word.startsWith('-') && isLoader(recorded[at + 1])));
}

/** What was recorded besides the script's own words. Undefined if the script has a flag that the recorded run had not. */
function beyondScript(recorded: string[], own: string[], isFile: (word: string) => boolean): string[] | undefined {
  const rest = [...recorded];
  let from = 0;
  for (const [index, word] of own.entries()) {
    // A value that is masked whole is known only by the flag before it.
    const isSame = (stored: string, place: number): boolean =>
      stored === MASK
        ? place === from && Boolean(own[index - 1]?.startsWith('-'))
        : word === stored || (stored.includes(MASK) && word.startsWith(stored.slice(0, stored.indexOf(MASK))));
    const at = rest.findIndex((stored, place) => place >= from && isSame(stored, place));
    const followsFlag = own[index - 1]?.startsWith('-') && !isFile(word) && !word.includes('*');
    if (at < 0 && (word.startsWith('-') || followsFlag)) return undefined;
    if (at < 0) continue;
    rest.splice(at, 1);
    from = at;
  }
  return rest;
}

/** The script's call that was recorded, and the words to add to it; or else no call, and all the words. */
async function findCall(
  first: OpenProject,
  recorded: string[],
  isFile: (word: string) => boolean,
): Promise<{ call: number | undefined; added: string[] }> {
  for (let open = first; ; open = await openProject({ ...first.options, call: open.nextCall?.number })) {
    const added = beyondScript(withoutLoaders(recorded, open), scriptArguments(open), isFile);
    if (added) return { call: open.options.call, added };
    if (!open.nextCall?.inScript) return { call: NO_CALL, added: recorded };
  }
}

/** Opens the recorded package with the recorded flags. A command or flags that the user gives outrank those. */
export async function openAsRecorded(
  recording: Recording,
  options: ProjectOptions,
): Promise<{ open: OpenProject; notes: Note[] }> {
  const cwd = realpathSync(options.cwd);
  if (options.cmd !== undefined) return { open: await openProject(options), notes: [] };
  const root = folderHere(cwd, recording.folder) ?? (recording.folder === '' ? cwd : undefined);
  const first = await openProject({ ...options, folder: root });
  const { args } = recording;
  if (!args || options.args.length > 0 || first.runner.name !== recording.runner.name)
    return { open: first, notes: [] };

  const files = new Set(recording.lanes.flatMap(filesOf));
  const isFile = (word: string): boolean => files.has(path.posix.join(recording.folder ?? '', word));
  const { call, added } = await findCall(first, args, isFile);
  const folder = relativePath(cwd, first.project.root);
  // The plan names the files.
  const flags = added.filter((word, at) => !isFile(word) || added[at - 1]?.startsWith('-'));
  const { taken, refused } = vetArguments(flags, folder, first.runner.extensions.test('a.js'));
  const isAsFirst = call === undefined && taken.length === 0;
  const open = isAsFirst ? first : await openProject({ ...first.options, call, args: taken });
  const line = taken.length > 0 ? commandLine({ argv: taken, env: {} }) : '';
  const notes: Note[] = [];
  if (folder || line || call === NO_CALL)
    notes.push({ code: 'as-recorded', folder, flags: line, withoutScript: call === NO_CALL });
  if (refused.length > 0) notes.push({ code: 'flags-refused', flags: refused });
  const startNotes = call === NO_CALL ? [] : open.startNotes;
  // What the script builds first is needed under other flags too.
  const preparations = call === NO_CALL ? first.preparations : open.preparations;
  return { open: { ...open, startNotes, preparations, nextCall: undefined }, notes };
}
