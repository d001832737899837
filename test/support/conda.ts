import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { execa } from 'execa';

/** The folder with the programs of these conda-forge packages, which are installed on first use. */
export async function condaPrograms(...packages: string[]) {
  const prefix = path.join(os.tmpdir(), 'mtb-conda', packages.join('+').replaceAll('=', '-'));
  const ready = path.join(prefix, 'ready');
  if (!fs.existsSync(ready)) {
    await execa('micromamba', [
      'create',
      '-y',
      '-q',
      '-p',
      prefix,
      '--override-channels',
      '-c',
      'conda-forge',
      ...packages,
    ]);
    fs.writeFileSync(ready, '');
  }
  return path.join(prefix, 'bin');
}
