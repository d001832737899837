import type { Ecosystem } from '../ecosystem.js';
import { RUBY_EXTENSIONS } from './detect.js';
import { recordingAdditions } from './injection.js';

export const rubyEcosystem: Ecosystem = {
  testExtensions: RUBY_EXTENSIONS,
  sources: /\.(rb|rake)$|(^|\/)(Gemfile|\.rspec)$/,
  manifests: ['Gemfile'],
  dependencyFolders: ['vendor/bundle'],
  isInstalled: (folder) => /(^|\/)vendor\/bundle$/.test(folder),
  pathHolders: /(^|\/)(\.bundle\/config|Gemfile(\.lock)?)$/,
  byproducts: /(^|\/)tmp\/(cache|pids)(\/|$)/,
  stackLines: /^\s+from \S/,
  recordingAdditions,
  commonWords: ['ENV', 'rb'],
};
