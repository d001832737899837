import path from 'node:path';
import { type Additions, addTo } from '../../protocol/recording-setup.cjs';
import { packageFile } from '../../system/package-files.js';
import type { Environment } from '../../text/shell.js';

/**
 * pytest finds the preload by the entry point in its folder. It is not named in PYTEST_PLUGINS, because a command that
 * sets PYTHONPATH anew would then not start.
 */
export function recordingAdditions(): Additions {
  return { PYTHONPATH: { text: packageFile('agents/python/preload'), separator: path.delimiter } };
}

/** The variables that make pytest load the agent, even where it is told to pass over entry points. */
export function injection(own: Environment): Environment {
  const { PYTHONPATH = '', PYTEST_PLUGINS = '' } = { ...process.env, ...own };
  const variables = { PYTHONPATH, PYTEST_PLUGINS };
  addTo(variables, { ...recordingAdditions(), PYTEST_PLUGINS: { text: 'mtbisect_preload', separator: ',' } });
  addTo(variables, { PYTHONPATH: { text: packageFile('agents/python/sandbox'), separator: path.delimiter } });
  return variables;
}

/** For agents/python/sandbox. The paths are encoded, or the original's would be pointed at the copy too. */
export function inCopy(top: string, copy: string): Environment {
  const encoded = [top, copy].map((folder) => Buffer.from(folder).toString('hex'));
  // `uv run` would install the copy into an environment that it may share with the original.
  return { MTBISECT_SANDBOX: encoded.join(' '), UV_NO_SYNC: '1' };
}
