// The results of iPFlakies (ailen-wrx/iFixFlakies_python). They have no licence, so they are read from a checkout.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';

export interface Listed {
  /** A node id, as are the culprits. */
  victim: string;
  verdict: 'polluted' | 'brittle';
  /** Each is enough by itself. For some victims the data set has none. */
  culprits: string[];
  /** The data set has a patch file for it. None of them has been run here. */
  isPatched: boolean;
}

interface Minimized {
  target: string;
  type: 'victim' | 'brittle';
  polluter?: Record<string, { patch: unknown }[]>;
  'state-setter'?: Record<string, { patch: unknown }[]>;
}

export function listedVictims(results: string, project: string): Listed[] {
  const cwd = path.join(results, 'ipflakies_result', project, 'ipflakies_result');
  const files = globSync('*/minimized.json', { cwd, absolute: true }).sort();
  if (files.length === 0) throw new Error(`There is no */minimized.json in ${cwd}.`);
  return files.map((file) => {
    const entry: Minimized = JSON.parse(readFileSync(file, 'utf8'));
    const byCulprit = entry.polluter ?? entry['state-setter'] ?? {};
    return {
      victim: entry.target,
      verdict: entry.type === 'brittle' ? 'brittle' : 'polluted',
      culprits: Object.keys(byCulprit),
      isPatched: Object.values(byCulprit)
        .flat()
        .some(({ patch }) => patch),
    };
  });
}
