import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Reporter, Vitest } from './internals.cjs';
import { ownSettings } from './own-settings.mjs';
import { hasUnifiedExports } from './runner-module.cjs';

type ReporterClass = new (options: unknown) => Reporter;

/** A `--reporter` flag replaces the reporters of the config, so a run that is only observed gets them back here. */
export async function restoreReporters(vitest: Vitest, folder: string): Promise<void> {
  if (vitest.reporters.length > 1) return;
  const module = path.join(folder, 'dist', hasUnifiedExports(folder) ? 'node.js' : 'reporters.js');
  const { ReportersMap } = (await import(pathToFileURL(module).href)) as {
    ReportersMap: Record<string, ReporterClass>;
  };
  const fallback = process.env.GITHUB_ACTIONS === 'true' ? ['default', 'github-actions'] : ['default'];
  const configured: unknown[] = [(await ownSettings(vitest, folder)).reporters ?? []].flat();
  for (const entry of configured.length > 0 ? configured : fallback) {
    const [name, options = {}] = Array.isArray(entry) ? entry : [entry];
    const reporter: Reporter =
      typeof name === 'string' ? new (ReportersMap[name] ?? (await custom(vitest, name)))(options) : name;
    vitest.reporters.push(reporter);
    await reporter.onInit?.(vitest);
  }
}

async function custom({ runner }: Vitest, name: string): Promise<ReporterClass> {
  const id = name === 'html' ? '@vitest/ui/reporter' : name.startsWith('.') ? path.resolve(name) : name;
  const module = await (runner.import ? runner.import(id) : runner.executeId?.(id));
  return (module as { default: ReporterClass }).default;
}
