import { type OptionTable, optionList } from '../../ecosystems/ruby/option-parser.js';

export const RSPEC_OPTIONS: OptionTable = {
  switches: optionList(`
    --drb|-X --no-drb --backtrace|-b --color|-c|--colour --force-color|--force-colour --no-color|--no-colour --tty
    --no-profile --no-fail-fast --dry-run --warnings|-w --only-failures --next-failure|-n --init --version|-v --help|-h`),
  required: optionList(`
    -I --require|-r --options|-O --order --seed --failure-exit-code --error-exit-code --drb-port --format|-f --out|-o
    --deprecation-out --pattern|-P --exclude-pattern --example|-e --example-matches|-E --tag|-t --default-path`),
  optional: optionList('--profile|-p'),
  attached: optionList('--bisect --fail-fast'),
};

/** These choose examples, their order, a report or the exit code, all of which a reproduction does its own way. */
export const REPLACED = optionList(`
  --order --seed --example --example-matches --tag --pattern --exclude-pattern --format --out --profile --fail-fast
  --only-failures --next-failure --bisect --drb --failure-exit-code --error-exit-code`).flat();
