import { askVersion } from '../../ecosystems/node/ask-version.js';
import { detectPackage, SCRIPT_EXTENSIONS } from '../../ecosystems/node/detect.js';
import { preloading, startsBareNode } from '../../ecosystems/node/invocation.js';
import { OLDEST_MAJOR } from '../../protocol/oldest-versions.cjs';
import type { Runner } from '../runner.js';
import { checkVersion } from '../versions.js';
import { callOf, nodeIndex } from './call.js';
import { nodeAdvice } from './fix-advice.js';
import { launch, PRELOAD } from './launch.js';
import { nodeLog } from './log.js';
import { nativeCommands } from './native.js';

export const node: Runner = {
  name: 'node',
  extensions: SCRIPT_EXTENSIONS,
  log: nodeLog,
  advice: nodeAdvice,
  calledBy: (argv) => nodeIndex(argv) >= 0,
  detect: (project) => detectPackage(project, { name: 'node:test', source: /['"]node:test['"]/ }),
  async open(project) {
    const [version, call] = [askVersion('node', project.root), callOf(project)];
    return {
      version,
      warnings: checkVersion('Node', version, { oldestWorking: OLDEST_MAJOR.node, tested: [20, 26] }),
      traits: {
        repeats: false,
        filtersByName: true,
        staysWarm: false,
        standsBy: startsBareNode([...call.argv, ...call.flags.flat()], call.env),
        hooksOnly: true,
      },
      launch: (job) => launch(call, job),
      observe: (_job, own) => preloading(PRELOAD, own),
      native: (reproduction) => nativeCommands(call, reproduction, version),
    };
  },
};
