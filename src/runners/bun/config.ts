// What bunfig.toml says about the tests.
import { readSettings, toml } from '../../system/settings-file.js';

export interface Config {
  test?: {
    randomize?: boolean;
    /** It outranks `--seed`. */
    seed?: number;
    concurrentTestGlob?: string | string[];
    [setting: string]: unknown;
  };
}

/** Settings that no flag undoes. `reporter` names a JUnit file, and the seed of a shuffle is passed as a flag. */
const UNWANTED = ['coverage', 'retry', 'rerunEach', 'bail', 'randomize', 'seed', 'reporter'];

export function readConfig(file: string): Config {
  return readSettings<Config>(file, (text) => toml().parse(text));
}

export function configText(config: Config): string {
  return toml().stringify(config);
}

/** The text of the config that a probe runs under; undefined if the project's own will do. */
export function probeConfigText({ test = {}, ...others }: Config): string | undefined {
  if (!UNWANTED.some((name) => name in test)) return undefined;
  const kept = Object.entries(test).filter(([name]) => !UNWANTED.includes(name));
  return configText({ ...others, test: Object.fromEntries(kept) });
}
