import type { Command } from 'commander';
import { UsageError } from '../model/usage-error.js';
import { parseUrl, titleOf, urlOf } from '../stores/servers/address.js';
import { Checkpoint } from '../stores/servers/checkpoint.js';
import { connected, refusalOf } from '../stores/servers/connect.js';
import { Refused } from '../stores/servers/connection.js';
import { restoreCommand } from '../stores/servers/database.js';
import { Locks } from '../stores/servers/locks.js';
import { SavedCopy } from '../stores/servers/saved-copy.js';
import { inert } from '../text/terminal.js';

const say = (text: string): void => void process.stdout.write(`${inert(text)}\n`);

/** The newest first, so that the oldest has the last word. Gives the tables whose schema has changed. */
async function putBack(text: string, copies: SavedCopy[]): Promise<string[]> {
  const target = parseUrl(text);
  const reshaped = new Set<string>();
  const locks = new Locks();
  try {
    await locks.take(target);
    await connected(target, async (connection) => {
      for (const copy of copies.toReversed()) {
        const checkpoint = new Checkpoint(copy.entries(), copy.header.version);
        await checkpoint.restore(connection, await copy.writtenKeys(connection, checkpoint.entries));
        for (const table of checkpoint.reshaped) reshaped.add(table);
        for (const name of checkpoint.stuck)
          say(`The counter ${name} may not be set by this user, and stays advanced.`);
      }
    });
  } catch (error) {
    if (error instanceof UsageError) throw error;
    throw new UsageError(
      `${titleOf(urlOf(target.address))} could not be put back: ${refusalOf(error, target).detail}.`,
      error instanceof Refused && error.remedy
        ? `The copy is kept. ${error.remedy}, run this again.`
        : 'The copy is kept. See that the server runs, and give USER:PASSWORD@ before the host in the URL.',
    );
  } finally {
    await locks.close();
  }
  return [...reshaped];
}

export function defineRestore(program: Command): void {
  program
    .command('restore')
    .description('put a database back that a killed run has left changed')
    .argument('[url]', 'the database; without it, those that have a copy are listed')
    .option('--discard', 'keep the database as it is, and delete the copy')
    .action(async (text: string | undefined, { discard }: { discard?: boolean }) => {
      const all = SavedCopy.all();
      if (text === undefined) {
        for (const copy of all) say(`${restoreCommand(copy)}  # as at ${copy.header.takenAt}`);
        const unreadable = SavedCopy.unreadable();
        for (const file of unreadable) say(`# ${file} is damaged, or from a later release of mtbisect.`);
        if (all.length + unreadable.length === 0) say('No run has left a database changed.');
        return;
      }
      const url = urlOf(parseUrl(text).address);
      const copies = all.filter(({ header }) => header.url === url);
      const [oldest] = copies;
      if (!oldest) throw new UsageError(`There is no copy of ${url}.`, 'Run `mtbisect restore` to list the copies.');
      const reshaped = discard ? [] : await putBack(text, copies);
      if (reshaped.length > 0)
        throw new UsageError(
          `${titleOf(url)} is put back, but for ${reshaped.join(', ')}, whose schema has changed.`,
          `Their rows are still in ${oldest.file}. Add --discard to delete that.`,
        );
      for (const copy of copies) copy.discard();
      say(
        discard
          ? `The copy of ${titleOf(url)} is deleted.`
          : `${titleOf(url)} is as it was at ${oldest.header.takenAt}.`,
      );
    });
}
