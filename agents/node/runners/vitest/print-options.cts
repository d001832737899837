// Prints the flags of the Vitest in the given folder, from the parser that its executable builds.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Option } from '../../../../src/protocol/option-table.cjs';

type CreateCli = () => { globalCommand: { options: { names: string[]; isBoolean?: boolean }[] } };

async function optionsOf(folder: string): Promise<Option[]> {
  const cli = path.join(folder, 'dist/cli.js');
  // `vitest/node` would load all of Vite too.
  const [, name = '', chunk = ''] = /\{ (\w+) as createCLI \} from '(.+?)'/.exec(readFileSync(cli, 'utf8')) ?? [];
  const module = (await import(new URL(chunk, pathToFileURL(cli)).href)) as Record<string, CreateCli>;
  const { options } = (module[name] as CreateCli)().globalCommand;
  return options.map(({ names, isBoolean }) => ({ names: names.toReversed(), takes: isBoolean ? 'nothing' : 'one' }));
}

void optionsOf(process.argv[2] ?? '').then((options) => console.log(JSON.stringify(options)));
