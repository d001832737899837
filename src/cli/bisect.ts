import { type Command, Option } from 'commander';
import { bisect, type Start } from '../diagnose/bisect.js';
import { chooseVictim } from '../diagnose/victim-choice.js';
import { openProject } from '../project/open-project.js';
import { isOrderDependent } from '../report/report.js';
import { projectOptions, type SearchOptions, withSearchOptions } from './options.js';
import { publish } from './publish.js';
import { runSearch } from './search-run.js';
import { EXIT } from './stopping.js';

interface BisectOptions extends SearchOptions {
  victim?: string;
  n?: string;
  e?: string;
  v?: boolean;
}

export function defineBisect(program: Command, runnerArgs: string[]): void {
  withSearchOptions(program.option('--victim <text>', 'only this test: its title, part of its name, or file:line'))
    .argument('[files...]', "test files, folders or globs (default: the project's own)")
    // minitest-bisect takes Minitest's flags without a `--` before them.
    .addOption(new Option('-n <pattern>').hideHelp())
    .addOption(new Option('-e <pattern>').hideHelp())
    .addOption(new Option('-v').hideHelp())
    .action(async (patterns: string[], options: BisectOptions) => {
      const { n, e, v, victim, seed } = options;
      const args = [...(n ? ['-n', n] : []), ...(e ? ['-e', e] : []), ...(v ? ['-v'] : []), ...runnerArgs];
      const open = await openProject(projectOptions(options, patterns, args));
      const start: Start = {
        request: { mode: 'suite', files: open.project.files, steps: [], seed, stopAfter: victim },
        victims: victim === undefined ? undefined : (run) => [chooseVictim(victim, run, open)],
      };
      const report = await runSearch(open, options, ['bisect', victim], (tools, draft) => bisect(tools, start, draft));
      publish(report, options);
      if (report.stopped === 'interrupted') process.exitCode = EXIT.interrupted;
      else process.exitCode = report.findings.some(isOrderDependent) ? EXIT.found : EXIT.nothing;
    });
}
