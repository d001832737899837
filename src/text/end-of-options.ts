/** Where a program's own options end: at the first `--`, or else after the last word. */
export function endOfOptions(words: string[]): number {
  return words.includes('--') ? words.indexOf('--') : words.length;
}
