// Replaces the command's entry in `dist` by a bundle, as Node takes half a second to load its modules one by one.
// What tsc has written works without this step, and the agents and the API stay as they are.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const folder = fileURLToPath(new URL('../dist/src/cli', import.meta.url));
const entry = `${folder}/main.js`;

fs.rmSync(`${folder}/chunks`, { recursive: true, force: true });
await build({
  entryPoints: [entry],
  outdir: folder,
  allowOverwrite: true,
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  // A package that only some commands need is still loaded by those alone.
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  // For the protocol's modules, which are CommonJS.
  banner: {
    js: "import { createRequire as requireFor } from 'node:module'; const require = requireFor(import.meta.url);",
  },
  logLevel: 'warning',
});
