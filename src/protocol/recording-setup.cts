// What `mtbisect record` and the agents share. The driver does not know which runners a command will start, or where:
// each runner's process finds the recording's folder through the environment, and leaves there its call and its events.

/** Holds the path of the folder. */
export const RECORD_VARIABLE = 'MTBISECT_RECORD';
/** Starts the word of NODE_OPTIONS that holds it too. Turborepo passes on NODE_OPTIONS, but no variable of ours. */
export const FOLDER_FLAG = '--conditions=mtbisect-record:';
/** A file in the folder: for each variable that we add to, what we add, and what separates its parts. */
export const ADDITIONS_FILE = 'additions.json';
export const EVENTS_SUFFIX = '.events';
/** Follows the name of an events file. An agent that loses an event removes this file. */
export const CALL_SUFFIX = '.call';

export type Additions = Record<string, { text: string; separator: string }>;
type Variables = Record<string, string | undefined>;

/** One start of a runner. */
export interface RecordedCall {
  runner: string;
  version: string;
  /** The absolute path of the folder in which it started. */
  root: string;
  /** The words after the runner's name, where they are known. */
  args?: string[];
  /** Why it was left to run without an agent. */
  refusal?: string;
}

/** Ours go last: Yarn's hooks in NODE_OPTIONS have to come first. */
export function addTo(variables: Variables, additions: Additions): void {
  for (const [name, { text, separator }] of Object.entries(additions)) {
    const own = variables[name];
    if (!own?.includes(text)) variables[name] = own && separator ? `${own}${separator}${text}` : text;
  }
}

export function removeFrom(variables: Variables, additions: Additions): void {
  for (const [name, { text, separator }] of Object.entries(additions)) {
    const own = variables[name]?.replaceAll(separator + text, '').replaceAll(text, '');
    if (own) variables[name] = own;
    else delete variables[name];
  }
}

const QUOTED = String.raw`'[^']*'|"(?:\\.|[^"\\])*"|\\.`;
const BEFORE_ASSIGNMENT = String.raw`(?:^|[;&|(\n])\s*(?:(?:env|export|\w+=(?:${QUOTED}|[^\s'"\\;&|])*)\s+)*`;
const ASSIGNMENT = new RegExp(`${QUOTED}|(?<=${BEFORE_ASSIGNMENT})(NODE_OPTIONS=)`, 'g');

/** The same command, but where `env` or a shell sets NODE_OPTIONS, which would shut the agent out, `ours` stays in it. */
export function keepingNodeOptions(argv: string[], ours: string): string[] {
  const [program = ''] = argv;
  if (/(^|\/)env$/.test(program))
    return argv.map((word) => (word.startsWith('NODE_OPTIONS=') ? `${word} ${ours}` : word));
  if (!/(^|\/)(ba|da|z)?sh$/.test(program)) return argv;
  const quoted = `'${ours.replaceAll("'", "'\\''")} '`;
  const amend = (line: string): string => line.replace(ASSIGNMENT, (whole, name) => (name ? name + quoted : whole));
  return argv.map((word, at) =>
    /^-\w*c$/.test(argv[at - 1] ?? '') && word.includes('NODE_OPTIONS=') ? amend(word) : word,
  );
}
