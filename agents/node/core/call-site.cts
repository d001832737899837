import { pathToFileURL } from 'node:url';

const FRAMES = 12;

/**
 * Remembers the current stack, and gives the line at which it passes through a file when asked. The text of
 * the stack is used, not its call sites, because loaders apply their source maps only to the text. Some do so only
 * for the errors of the tests' realm, whose class is then `Marker`.
 */
export function captureCallSite(Marker: ErrorConstructor = Error): (absoluteFile: string) => number | undefined {
  const { stackTraceLimit } = Marker;
  Marker.stackTraceLimit = FRAMES;
  const marker = new Marker();
  Marker.stackTraceLimit = stackTraceLimit;
  return (absoluteFile) => lineInStack(marker.stack, absoluteFile);
}

/** The line of the innermost frame of a stack that lies in the file. */
export function lineInStack(stack: unknown, absoluteFile: string): number | undefined {
  if (typeof stack !== 'string') return undefined;
  const url = pathToFileURL(absoluteFile).href;
  for (const frame of stack.split('\n')) {
    const spelling = [url, absoluteFile].find((candidate) => frame.includes(candidate));
    const rest = spelling && frame.slice(frame.lastIndexOf(spelling) + spelling.length);
    const line = rest && /^(?:\?[^:]*)?:(\d+)/.exec(rest)?.[1];
    if (line) return Number(line);
  }
  return undefined;
}
