import type { Results } from '../results.js';
import { applicationsTable, costsTable, racesTable } from './races.js';
import { huntTable, noiseTable } from './simulations.js';

const SECTIONS: Record<string, (results: Results) => string> = {
  conditions: ({ conditions }) => conditions,
  slow: ({ races }) => racesTable(races.filter(({ suite }) => suite?.testMs)),
  quick: ({ races }) => racesTable(races.filter(({ suite, peer }) => (suite ? !suite.testMs : peer))),
  applications: ({ races }) => applicationsTable(races.filter(({ suite, peer }) => !suite && !peer)),
  costs: ({ races }) => costsTable(races.filter(({ suite }) => suite?.explained)),
  noise: noiseTable,
  hunt: huntTable,
};

/** Replaces all that stands between each `<!-- name -->` and `<!-- end -->`, so no figure of an earlier run stays. */
export function fillPage(page: string, results: Results): string {
  return page.replace(/<!-- (\w+) -->\n.*?<!-- end -->/gs, (_, name: string) => {
    const section = SECTIONS[name];
    if (!section) throw new Error(`The page asks for "${name}", which the benchmark does not measure.`);
    return `<!-- ${name} -->\n\n${section(results)}\n\n<!-- end -->`;
  });
}
