import path from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { commandLine, inFolder, throughShell } from '../../src/text/shell.js';
import { condaPrograms } from '../support/conda.js';
import { temporaryFolder, writeFiles } from '../support/project.js';

const pwsh = path.join(await condaPrograms('powershell'), 'pwsh');

function run(line: string, cwd: string) {
  const [, ...args] = throughShell(line, 'powershell');
  const env = {
    DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: '1',
    POWERSHELL_TELEMETRY_OPTOUT: '1',
    POWERSHELL_UPDATECHECK: 'Off',
  };
  return execa(pwsh, args, { cwd, env, reject: false });
}

describe('a printed command in PowerShell', () => {
  const words = [
    'a.js > it\'s ‘$x’ "y" > #2',
    '--',
    '--grep=^(a|b)$',
    '1kb',
    '0x10',
    '@7',
    'a,b',
    '',
    'C:\\a b\\',
    '`n',
    'a\n::error::b ##[error] ##vso[c]\n',
    "\u202e'\u{e0041}",
  ];
  const show = 'console.log(JSON.stringify([process.argv.slice(2), process.env.ZONE, process.cwd()])); process.exit(3)';

  it('keeps its words, variables and status, in the folder of a package', async () => {
    const root = temporaryFolder();
    writeFiles(root, { 'my [api]/show.js': show });
    const line = commandLine(
      { argv: [process.execPath, 'show.js', ...words], env: { ZONE: 'a ’b\u200f' } },
      'powershell',
    );
    const { stdout, exitCode } = await run(`${inFolder('my [api]', line, 'powershell')}; (Get-Location).Path`, root);
    const [shown = '', after] = stdout.split('\n');
    expect(JSON.parse(shown)).toEqual([words, 'a ’b\u200f', path.join(root, 'my [api]')]);
    expect([after, exitCode]).toEqual([root, 3]);
  });
});
