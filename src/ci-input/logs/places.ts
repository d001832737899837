// What a log says of the package in which a command ran. A place is a package's name, or its folder on that machine.

/** After these, a test run without a banner of its own is another command's. */
const NO_TEST_SCRIPT = /^(?:build|lint|typecheck|prepare|(?:pre|post)?install)\b/;

/** The places that a line announces for what follows it, or none if it announces a command of no package. */
export function announcedPlaces(line: string, previous: string): string[] | undefined {
  // npm and pnpm, after the `>` that reads as a quotation.
  const npm = /^(@?[\w./-]{1,200})@(?:\d[\w.+-]{0,50})? ([\w:.-]{1,80})(?: ((?:\/|\w:\\).*))?$/.exec(line);
  const nx = /^(?:\S{1,2} {1,2}> )?nx run "?([@\w./-]{1,200}):(\S*)/.exec(line);
  // The heading of turbo's grouped output.
  const turbo = /^([@a-z][\w./-]{0,200}):([a-z][\w:-]{0,40})$/.exec(line);
  const [, name, script = '', folder] = npm ?? nx ?? turbo ?? [];
  if (name) return NO_TEST_SCRIPT.test(script) ? [] : [folder ?? [], name].flat();
  // `yarn workspaces run` names the package on the line before.
  if (/^yarn run v1\./.test(line)) return /^[@\w./-]{1,200}$/.test(previous) ? [previous] : undefined;
  // A new step on GitHub Actions.
  return /^Run (?!options)\S/.test(line) ? [] : undefined;
}

/** The folder that npm names after a script has failed. */
export function blamedPlace(line: string): string | undefined {
  return /^npm (?:error|ERR!) +(?:path|at location:) (.*)/.exec(line)?.[1];
}

/** The places among a line's prefixes, without their scripts, the innermost first. Jobs and build stages are none. */
export function labelledPlaces(labels: string[]): string[] {
  return labels.flatMap((label) => (/\t|^#/.test(label) ? [] : label.replace(/[: ].*/, ''))).reverse();
}
