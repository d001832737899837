import { PYTHON_EXTENSIONS } from '../../ecosystems/python/index.js';
import { injection } from '../../ecosystems/python/injection.js';
import { programIndex } from '../../ecosystems/python/programs.js';
import type { Project } from '../../model/project.js';
import type { Job } from '../../protocol/job.cjs';
import type { Environment } from '../../text/shell.js';
import { usualFileOrders } from '../file-orders.js';
import type { Adapter, Runner } from '../runner.js';
import { checkVersion } from '../versions.js';
import { detectPytest } from './detect.js';
import { pytestAdvice } from './fix-advice.js';
import { invocationOf, pytestIndex } from './invocation.js';
import { pytestJunitCase } from './junit.js';
import { pytestLog } from './log.js';
import { nativeCommands } from './native.js';
import { askSetup } from './setup.js';

export const pytest: Runner = {
  name: 'pytest',
  extensions: PYTHON_EXTENSIONS,
  advice: pytestAdvice,
  calledBy: (argv) => pytestIndex(argv) >= 0,
  detect: detectPytest,
  log: pytestLog,
  junitSuite: /^pytest( tests)?$/,
  junitCase: pytestJunitCase,

  async open(project: Project): Promise<Adapter> {
    const invocation = invocationOf(project);
    const setup = askSetup(project, invocation);
    const { start } = invocation;
    const forks = process.platform !== 'win32';
    // These find an environment by the project's path, which a copy does not have.
    const isManaged = programIndex(start.argv, /^(poetry|pipenv|pdm)$/) >= 0;
    const variables = (job: Job, own: Environment): Environment => ({
      ...injection(own),
      ...(job.original && isManaged && setup.environment && { VIRTUAL_ENV: setup.environment }),
    });
    return {
      version: setup.version,
      warnings: checkVersion('pytest', setup.version, { oldestWorking: 7, tested: [7, 9] }),
      traits: { repeats: true, staysWarm: forks, forks, hooksOnly: true, statusWithoutTests: 5 },
      launch: (job) => ({ argv: start.argv, env: { ...start.env, ...variables(job, start.env) } }),
      observe: variables,
      native: (reproduction) => nativeCommands(project.root, invocation, setup, reproduction),
      fileOrders: (loaded) => usualFileOrders(project, loaded),
    };
  },
};
