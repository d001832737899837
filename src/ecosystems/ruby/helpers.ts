import { globSync } from 'tinyglobby';
import { readIfPresent } from './installed.js';

/** The text of the files in which a project sets up its runner, and of these test files. */
export function setupSource(root: string, files: string[]): string {
  const helpers = globSync(['{test,spec}/**/*helper.rb', '{test,spec}/support/**/*.rb'], { cwd: root });
  return [...files, ...helpers].map((file) => readIfPresent(root, file)).join('\n');
}
