import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  // The code that runs inside a runner is CommonJS, which Vite does not transform by default.
  oxc: { include: /\.[cm]?ts$/ },
  test: {
    // The tests in test/conda need micromamba, which `npm test` must do without. `--mode conda` runs them.
    include: [mode === 'conda' ? 'test/conda/**/*.test.ts' : 'test/{unit,conformance,end-to-end}/**/*.test.ts'],
    setupFiles: ['test/support/environment.ts'],
    testTimeout: 240_000,
    hookTimeout: 240_000,
    // For two cores: many tests wait for a time limit or a server.
    maxWorkers: 3,
  },
}));
