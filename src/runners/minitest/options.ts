import { type OptionTable, optionList } from '../../ecosystems/ruby/option-parser.js';

/** With those of Rails' plugin. `-e` is Minitest's `--exclude` or Rails' `--environment`; a reproduction needs neither. */
export const MINITEST_OPTIONS: OptionTable = {
  switches: optionList(`
    --help|-h --version|-V --verbose|-v --quiet|-q --show-skips --no-plugins --pride|-p --bisect --warnings|-w
    --backtrace|-b --defer-output|-d --fail-fast|-f --color|-c --no-color`),
  required: optionList('--seed|-s --name|-n|--include|-i --exclude|-e|-x --skip|-S --environment'),
  optional: optionList('--profile'),
  attached: optionList('-W'),
};

/** These choose tests or their order, or end the run early, all of which a reproduction does its own way. */
export const REPLACED = ['--seed', '--name', '--exclude', '--fail-fast', '--bisect'];
