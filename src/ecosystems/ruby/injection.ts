import path from 'node:path';
import type { Additions } from '../../protocol/recording-setup.cjs';
import { packageFile } from '../../system/package-files.js';
import type { Environment } from '../../text/shell.js';

/** The variables that make every Ruby process of a command load this agent, a file such as `agents/….rb`. */
export function injection(agent: string, own: Environment, loadPath: string[] = []): Environment {
  const { RUBYOPT, RUBYLIB } = { ...process.env, ...own };
  const preload = packageFile('agents/ruby/preload');
  return {
    MTBISECT_AGENT: packageFile(agent),
    RUBYOPT: ['-rmtbisect_preload', RUBYOPT].filter(Boolean).join(' '),
    RUBYLIB: [...loadPath, RUBYLIB, preload].filter(Boolean).join(path.delimiter),
    // Spring would run the tests in a process that it booted earlier, without the agent.
    DISABLE_SPRING: '1',
  };
}

/** A command may set RUBYLIB anew, and Ruby would then not start. So that is used only for a path that RUBYOPT cannot hold. */
export function recordingAdditions(): Additions {
  const folder = packageFile('agents/ruby/preload');
  const hasSpace = /\s/.test(folder);
  return {
    RUBYOPT: { text: `-r${path.join(hasSpace ? '' : folder, 'mtbisect_record')}`, separator: ' ' },
    ...(hasSpace && { RUBYLIB: { text: folder, separator: path.delimiter } }),
    DISABLE_SPRING: { text: '1', separator: '' },
  };
}
