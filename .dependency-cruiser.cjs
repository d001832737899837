// The layers of docs/architecture.md, as rules. `npm run lint` checks them, for type-only imports too.

/** The folders of src. Each may import only those before it. */
const LAYERS = [
  'text',
  'protocol',
  'model',
  'system',
  'search',
  'ecosystems',
  'runners',
  'sandbox',
  'stores',
  'project',
  'mending',
  'probe',
  'ci-input',
  'workflows',
  'report',
  'cli',
];

/** The stages of a diagnosis in src/workflows, after the `lab` that all of them use. Each may import only those before it. */
const STAGES = ['lab', 'reproduce', 'triage', 'isolate', 'share', 'explain', 'fix', 'findings'];

/** The files that load Zod. */
const SCHEMAS = '^src/(?:.*-schema|ci-input/stored-json)[.]ts$';

const folders = (names) => `^src/(?:${names.join('|')})/`;
const forbid = (name, comment, from, to) => ({ name, comment, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...LAYERS.map((layer, at) =>
      forbid(
        `layer-${layer}`,
        `src/${layer} imports only the layers before it.`,
        { path: folders([layer]) },
        { path: '^(?:src/|index[.]ts$)', pathNot: folders(LAYERS.slice(0, at + 1)) },
      ),
    ),
    ...STAGES.map((stage, at) =>
      forbid(
        `stage-${stage}`,
        `src/workflows/${stage} imports only the stages before it.`,
        { path: `^src/workflows/${stage}/` },
        { path: '^src/workflows/', pathNot: `^src/workflows/(?:${STAGES.slice(0, at + 1).join('|')})/` },
      ),
    ),
    forbid('known-layer', 'Each file of src is in a layer.', { path: '^src/', pathNot: folders(LAYERS) }, {}),
    forbid(
      'no-cycles',
      'Files do not import each other at run time.',
      {},
      { circular: true, viaOnly: { dependencyTypesNot: ['type-only', 'type-import'] } },
    ),
    forbid(
      'resolvable',
      'An import that is not resolved would escape the other rules.',
      {},
      { path: '^[.]', couldNotResolve: true },
    ),
    forbid(
      'pure-search',
      'The search touches neither files nor processes.',
      { path: '^src/search/' },
      { path: ['^src/system/', '^(?:node:)?(?:fs|fs/promises|child_process)$', '(?:^|node_modules/)execa(?:/|$)'] },
    ),
    forbid(
      'independent-folders',
      "No runner imports another runner's folder, and no ecosystem another ecosystem's.",
      { path: '^src/(runners|ecosystems)/([^/]+)/' },
      { path: '^src/$1/[^/]+/', pathNot: '^src/$1/$2/' },
    ),
    forbid(
      'runners-through-interface',
      'Other layers import only the files directly in src/runners.',
      { pathNot: '^src/runners/' },
      { path: '^src/runners/[^/]+/' },
    ),
    forbid(
      'ecosystems-through-interface',
      'Layers other than the runners import only the files directly in src/ecosystems.',
      { pathNot: '^src/(?:ecosystems|runners)/' },
      { path: '^src/ecosystems/[^/]+/' },
    ),
    forbid(
      'agents-import-protocol',
      "Code that runs in the user's runner imports only other agent code, the protocol and Node's own modules.",
      { path: '^agents/' },
      // In Bun, `vitest` is a name for Bun's own test module.
      { pathNot: ['^(?:agents|src/protocol)/', 'node_modules/vitest/'], dependencyTypesNot: ['core'] },
    ),
    forbid(
      'driver-without-agents',
      'The driver starts agents, and does not import them.',
      { path: '^(?:src/|index[.]ts$)', pathNot: '^src/runners/[^/]+/' },
      { path: '^agents/' },
    ),
    forbid(
      'runner-shares-only-flags',
      "A runner's folder may import the flags, the settings and the handover of its own agent, and no other agent code.",
      { path: '^src/runners/([^/]+)/' },
      { path: '^agents/', pathNot: '^agents/node/runners/$1/(?:flags|settings|handover)[.]cts$' },
    ),
    forbid(
      'lazy-schemas',
      'A run that reads no stored file does not load Zod. Use `import type` or `await import()`.',
      { pathNot: SCHEMAS },
      { path: [SCHEMAS, 'node_modules/zod/'], dynamic: false, dependencyTypesNot: ['type-only', 'type-import'] },
    ),
  ],
  options: {
    parser: 'tsc',
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'require', 'node', 'default'] },
  },
};
