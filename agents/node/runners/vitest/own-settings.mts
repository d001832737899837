import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { OwnSettings, Vitest } from './internals.cjs';

interface Vite {
  loadConfigFromFile(
    env: { command: string; mode: string },
    file: string,
  ): Promise<{ config: { test?: OwnSettings } } | null>;
}

/** The `test` section as the project wrote it, before the command line is merged in. */
export async function ownSettings(vitest: Vitest, folder: string): Promise<OwnSettings> {
  const { test = {}, configFile, mode = 'test' } = (vitest.vite ?? vitest.server)?.config ?? {};
  if (test !== vitest.config) return test;
  // Vitest 5 overwrites it with the resolved config, so the file is read again.
  if (!configFile) return {};
  const vite = (await import(pathToFileURL(createRequire(`${folder}/`).resolve('vite')).href)) as Vite;
  return (await vite.loadConfigFromFile({ command: 'serve', mode }, configFile))?.config.test ?? {};
}
