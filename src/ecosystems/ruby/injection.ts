import path from 'node:path';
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
