// Tells the generated parts of a value from the words and numbers that ordinary text has too.

/** This many random characters do not meet by chance. */
export const TELLING = 6;

const WORD = /^(?:[a-z]{1,15}|[A-Z]{1,15}|[A-Z]?[a-z]{3,15}(?:[A-Z][a-z]{2,15})*)?\d{0,5}$/;

/** For each character, 1 if it is random. Those of `000000` and `abcdef` follow from the one before, and are not. */
export function randomCharacters(value: string): Uint8Array {
  const flags = new Uint8Array(value.length);
  for (const { 0: run, index } of value.matchAll(/[A-Za-z\d]+/g)) {
    if (WORD.test(run)) continue;
    for (let at = 0; at < run.length; at += 1) {
      const step = run.charCodeAt(at) - run.charCodeAt(at - 1);
      flags[index + at] = step === 0 || step === 1 ? 0 : 1;
    }
  }
  return flags;
}

export const countOf = (flags: Uint8Array): number => flags.reduce((sum, flag) => sum + flag, 0);

export const looksRandom = (value: string): boolean => countOf(randomCharacters(value)) >= TELLING;
