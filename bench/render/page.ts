import { readFileSync, writeFileSync } from 'node:fs';
import { packageFile } from '../../src/system/package-files.js';
import type { Results } from '../results.js';
import { causesTable, causeTargetsTable } from './causes.js';
import { chart } from './chart.js';
import { conditions, huntTable, noiseTable, overheadsTable, racesTable, searchTable } from './tables.js';
import { targetsTable } from './targets.js';

type Section = (results: Results) => string;

/** A table, and the commits on which its parts were measured. */
function marked(section: Section, ...parts: string[]): Section {
  return (results) => {
    const commits = new Set(parts.flatMap((part) => results.commits?.[part] ?? []));
    return `${section(results)}\n\nMeasured on commit ${[...commits].join(' and ')}.`;
  };
}

const SECTIONS: Record<string, Section> = {
  causes: causesTable,
  causeTargets: causeTargetsTable,
  targets: targetsTable,
  slow: (results) => racesTable(results, /\/20ms\//),
  boot: (results) => racesTable(results, /\/boot\//),
  sizes: (results) => racesTable(results, /\/instant\//),
  search: marked(searchTable, 'search'),
  overheads: marked(overheadsTable, 'recording', 'probe-time'),
  noise: marked(noiseTable, 'noise'),
  hunt: marked(huntTable, 'hunt'),
  conditions,
};

/** Writes the chart, and what stands between each `<!-- name -->` and `<!-- end -->` of the page. */
export function render(results: Results): void {
  const page = packageFile('docs/benchmark.md');
  const filled = readFileSync(page, 'utf8').replace(/<!-- (\w+) -->\n.*?<!-- end -->/gs, (old, name: string) => {
    const section = SECTIONS[name];
    return section ? `<!-- ${name} -->\n\n${section(results)}\n\n<!-- end -->` : old;
  });
  writeFileSync(page, filled);
  writeFileSync(packageFile('docs/benchmark.svg'), chart(results));
}
