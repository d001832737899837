const SCRIPT = /\.[cm]?[jt]sx?(?::\d+(?::\d+)?)?(?= |$)/;

/** Splits `test/a.test.ts > b` after the file. */
export function afterFile(text: string): [file: string, rest: string] | undefined {
  const end = SCRIPT.exec(text);
  return end
    ? [text.slice(0, end.index + end[0].length).replace(/(:\d+)+$/, ''), text.slice(end.index + end[0].length)]
    : undefined;
}
