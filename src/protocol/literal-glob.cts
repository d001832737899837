/** A glob that matches just this path. Brackets escape on every platform, which backslashes do not. */
export function literalGlob(file: string): string {
  return file.replace(/[*?[(]/g, '[$&]');
}
