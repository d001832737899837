import type { FlagSyntax } from '../../../../src/protocol/arguments.cjs';

export const SYNTAX: FlagSyntax = {
  one: `--config --package --extension --file --global --globals --ignore --exclude --node-option -n --require -r
    --reporter -R --reporter-option --reporter-options -O --spec --watch-files --watch-ignore --retries --jobs -j
    --fgrep -f --grep -g --ui -u --slow -s --timeout --timeouts -t --loader --import --experimental-loader`.split(
    /\s+/,
  ),
};

/** These would cut a run short, keep it from ending, or write reports into the project. */
export const UNWANTED = `--bail -b --watch -w --retries --reporter -R --reporter-option --reporter-options -O
  --pass-on-failing-test-suite`.split(/\s+/);

export const SELECTING = ['--grep', '-g', '--fgrep', '-f', '--invert', '-i', '--parallel', '-p', '--spec'];
