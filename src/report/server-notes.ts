// The words for the notes about database servers.

import type { Note, Writer } from '../model/note.js';
import { commandLine } from '../text/shell.js';
import { counted } from '../text/terminal.js';
import { abridged } from './listed.js';

type Of<Code> = Extract<Note, { code: Code }>;

const listedAsCode = (entries: string[]): string => abridged(entries.map((entry) => `\`${entry}\``));

function writerText({ name, inHook, entry, file, line }: Writer, title: string): string {
  const who = `${inHook ? 'a hook or the file of ' : ''}"${name.join(' › ')}"`;
  const all = title.startsWith('MongoDB') ? 'all collections' : 'all keys';
  return `${who} commits to ${entry === '*' ? all : `\`${entry}\``} (${file}${line ? `:${line}` : ''})`;
}

function notRestoredText({ title, url, entries, refusal }: Of<'server-not-restored'>): string {
  const flag = commandLine({ argv: ['--restore', url], env: {} });
  const reset = "--reset 'COMMAND'";
  const detail = 'detail' in refusal ? refusal.detail : '';
  const [reason, remedy] = {
    'switched-off': ['--no-restore was given', `leave that out, or pass ${reset}`],
    'not-local': ['it is not on this machine', `pass ${flag}`],
    'not-named-test': ['its name does not say that it is for tests', `pass ${flag}`],
    'not-saved': [`its copy could not be saved (${detail})`, 'set XDG_CACHE_HOME to a folder that you can write to'],
    'other-client': [detail, `close its other clients, or pass ${flag}`],
    'cannot-come-back': [`it could not come back exactly (${detail})`, `pass ${reset}`],
    'too-large': [`it is too large to copy (${detail})`, `pass ${reset}`],
    unreachable: [
      `mtbisect could not read it (${detail})`,
      `pass ${flag}, with USER:PASSWORD@ before the host, or ${reset}`,
    ],
    'no-rights': [
      `mtbisect was refused (${detail})`,
      `pass ${flag}, with USER:PASSWORD@ of one who has the rights before the host, or ${reset}`,
    ],
  }[refusal.why];
  return `The tests commit to ${listedAsCode(entries)} in ${title}. Nothing was deleted there, as ${reason}, so what these runs wrote may still be in it. To have it put back between probes, clean it, then ${remedy}.`;
}

function givenUpText({ title, url, refusal, command }: Of<'server-given-up'>): string {
  const flag = commandLine({ argv: ['--restore', url], env: {} });
  const [reason, remedy] =
    refusal.why === 'other-client'
      ? [
          `That might cost another program its rows: ${refusal.detail}`,
          `If all that is written there may be undone, pass ${flag}`,
        ]
      : [
          `It cannot come back exactly: ${refusal.detail}`,
          `Pass ${flag}, with USER:PASSWORD@ of one who has more rights before the host, or --reset 'COMMAND'`,
        ];
  const copy = command
    ? ` To return it to how it was before this run, losing all that was written since: ${command}`
    : '';
  return `${title} was not put back, and is as the tests left it. ${reason}. ${remedy}.${copy}`;
}

function schemaText({ title, tables, moved, file }: Of<'schema-changed'>): string {
  const before = file ? ` The rows that it had before are in ${file}.` : '';
  if (moved === 'at start')
    return `The tests changed the schema of ${title} as they started (${listedAsCode(tables)}), so it was put back to how it was after that.${before}`;
  if (moved)
    return `The tests ran a migration in ${title} that mtbisect cannot undo (${listedAsCode(tables)}), so all of it stayed as that run left it.${before} Pass --reset 'COMMAND' to rebuild it before each probe.`;
  return `The tests changed the schema of ${title} in a way that mtbisect cannot undo: ${listedAsCode(tables)} stayed as the tests left them.${file ? ` Their earlier rows are in ${file}.` : ''} Pass --reset 'COMMAND' to rebuild it before each probe.`;
}

function spoiltText({ title, writers, more, restored }: Of<'server-may-be-spoilt'>): string {
  const who =
    writers.length > 0
      ? `It uses what the tests write there: ${writers.map((writer) => writerText(writer, title)).join('; ')}${more > 0 ? `; and ${counted(more, 'more test')}` : ''}.`
      : 'The suite commits to that database, though not to a table or key that this test was seen to use.';
  const when = restored
    ? 'as it was before this run, which an earlier run may have spoilt'
    : 'as the runs so far have left it';
  const how = restored ? 'run mtbisect again before any other test run' : 'let mtbisect put it back (see --restore)';
  return `It fails alone too, but with ${title} ${when}. ${who} To find out, clean the database and ${how}, or pass --reset 'COMMAND'. If it fails alone on a clean database too, what other tests leave there is not the cause.`;
}

function unseenText({ services }: Of<'service-unseen'>): string {
  const names = services.map(({ place, usually }) => (usually ? `${place} (the usual port of ${usually})` : place));
  return `It fails alone too, but its file or a hook connects to ${abridged(names)}. mtbisect cannot see or put back what the tests leave there, so an earlier test or run may be the cause. To find out, pass --reset 'COMMAND' with a command that cleans it, or --reset true if it keeps nothing.`;
}

export const SERVER_WORDS = {
  'server-left-changed': ({ title, at, command }: Of<'server-left-changed'>) =>
    `An earlier run of mtbisect was killed or failed before it had put ${title} back, and this run started from what that left. To return it to how it was at ${at}, losing all that was written since: ${command} (add --discard to keep it as it is).`,
  'server-not-put-back': ({ cause, nextStep }: Of<'server-not-put-back'>) => `${cause} ${nextStep}`,
  'server-not-restored': notRestoredText,
  'schema-changed': schemaText,
  'server-given-up': givenUpText,
  'counters-not-put-back': ({ title, names }: Of<'counters-not-put-back'>) =>
    `The tests' user may not set ${listedAsCode(names)} in ${title}, so that stays advanced, as after your own runs.`,
  'database-kept-away': ({ title }: Of<'database-kept-away'>) =>
    `A probe was ended before it reached ${title}, which the whole suite does not use. A test or a file that the probe left out probably chooses another database, so do not run these tests without it.`,
  'views-not-put-back': ({ title, views }: Of<'views-not-put-back'>) =>
    `A materialized view can only be put back by refreshing it, and in ${title} that did not give the earlier rows of ${listedAsCode(views)}.`,
  'server-may-be-spoilt': spoiltText,
  'service-unseen': unseenText,
  'command-needs-clean-server': ({ title }: Of<'command-needs-clean-server'>) =>
    `The command writes to ${title}, and was run on the database as it was before this run: clean it before each use.`,
  'command-needs-reset': ({ command }: Of<'command-needs-reset'>) =>
    `The command was run after the --reset, and may need it first: ${command}`,
};
