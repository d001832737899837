import { existsSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { escapeRegex } from '../text/regex.js';
import type { Command, Environment } from '../text/shell.js';

type Move = [from: string, to: string];

/** A path begins a text or follows a separator or a flag, so that `/app` is not found in `https://host/app`. */
const BEFORE = String.raw`(?<=^|[\s=:;,'"(<>!]|:\/{2,3}|(?:^|\s)-[A-Za-z])`;
const AFTER = String.raw`(?=$|[\\/\s:;,'")?#])`;

const asUrl = (folder: string): string => pathToFileURL(folder).href;

/** Rewrites the paths in a text from some folders to others. */
export class Relocation {
  private readonly targets: Map<string, string>;
  private readonly pattern: RegExp;

  /** The longest folder that fits wins, so one that moves to itself is exempt. */
  constructor(moves: Move[]) {
    this.targets = new Map([...moves.map(([from, to]): Move => [asUrl(from), asUrl(to)]), ...moves]);
    const folders = [...this.targets.keys()].sort((left, right) => right.length - left.length);
    this.pattern = new RegExp(`${BEFORE}(?:${folders.map(escapeRegex).join('|') || '(?!)'})${AFTER}`, 'g');
  }

  text(text: string): string {
    return text.replace(this.pattern, (folder) => this.targets.get(folder) ?? folder);
  }

  /** The command, and with it those of our own variables that it would inherit and that have to change. */
  command({ argv, env }: Command): Command {
    const variables = Object.entries({ ...process.env, ...env }).flatMap(([name, value = '']) => {
      const moved = this.text(value);
      return name in env || moved !== value ? [[name, moved]] : [];
    });
    return { argv: argv.map((word) => this.word(word)), env: Object.fromEntries(variables) as Environment };
  }

  /** After a space, as in the title `GET /app/users`, only what exists is taken for a path. */
  private word(word: string): string {
    return word.replace(this.pattern, (folder, at: number) => {
      const [below = ''] = /^[^\s'";]*/.exec(word.slice(at + folder.length)) ?? [];
      const target = this.targets.get(folder) ?? folder;
      return word[at - 1] !== ' ' || existsSync(path.join(target, below)) ? target : folder;
    });
  }
}
