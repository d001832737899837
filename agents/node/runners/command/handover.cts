// The adapter starts the agent with the path of a JSON file of `QuotedFiles`, and then the words that run the user's
// command through a shell. The files are not among the arguments, whose length the system limits.

/** Stands for the test files in the user's command. */
export const FILES = '{files}';

/** Each test file of the job, with the word that names it to the user's shell. */
export type QuotedFiles = [file: string, word: string][];
