// Only a function that runs can change a variable, and reading closures is slow. So one probe notes which functions
// run in the stretch, and the later ones read the closures of those alone. They know them by their source.
import type { Profiler } from 'node:inspector';
import { isTestTool, type Project, packageOf } from '../project.cjs';
import { checksum } from '../values/render.cjs';
import { post } from './closures.cjs';
import type { Scripts } from './scripts.cjs';

const END_COMPARED = 200;
const OWN = 'own';
const CLASS = /^class\b\s*([\w$]*)/;

const LINE_END = /\r\n?|[\n\u2028\u2029]/g;

/** The first and the last, from 0. */
export type Lines = [first: number, last: number];

const keyOf = (source: string): string => `${source.length}.${checksum(source.slice(-END_COMPARED))}`;

/** Its items are the kind of a thing, its key, and the number of its script or, for lines, the checksum of its file. */
export class Survey {
  /** Those whose code ran. */
  readonly packages = new Set<string>();
  private readonly scripts = new Map<string, string>();
  private readonly lengths = new Set<number>();
  private readonly lines = new Map<string, Lines[]>();

  constructor(items: string[]) {
    for (const [kind, key = '', script = ''] of Array.from(items, (item) => item.split(' '))) {
      if (kind === 'package') this.packages.add(key);
      else if (kind === 'lines') this.lines.set(script, [...(this.lines.get(script) ?? []), JSON.parse(key)]);
      else if (!this.isOwn(this.scripts.get(key) ?? '')) this.scripts.set(key, script);
      if (kind === 'function') this.lengths.add(Number.parseInt(key, 10));
    }
  }

  isOwn(script: string): boolean {
    return script.startsWith(OWN);
  }

  /** Those of a file's compiled code in which something ran. Undefined if nothing is known of any file. */
  linesOf(file: string): Lines[] | undefined {
    return this.lines.size > 0 ? (this.lines.get(checksum(file)) ?? []) : undefined;
  }

  /** For a function that ran, a text that is the same for all functions of its script. */
  scriptOf(source: string): string | undefined {
    if (source.startsWith('class')) return this.scripts.get(`new:${CLASS.exec(source)?.[1]}`);
    return this.lengths.has(source.length) ? this.scripts.get(keyOf(source)) : undefined;
  }
}

/** The lines of the functions that ran, without the insides of those in them that did not. */
export function linesThatRan(source: string, functions: Profiler.CoverageRange[]): Lines[] {
  const ends = Array.from(source.matchAll(LINE_END), ({ index }) => index);
  const lineAt = (offset: number, from = 0): number => {
    let line = from;
    while (line < ends.length && (ends[line] ?? 0) < offset) line += 1;
    return line;
  };
  const ran = new Uint8Array(ends.length + 2);
  let first = 0;
  // An outer function comes before those in it.
  for (const { startOffset, endOffset, count } of functions.toSorted(
    (left, right) => left.startOffset - right.startOffset || right.endOffset - left.endOffset,
  )) {
    first = lineAt(startOffset, first);
    const last = lineAt(endOffset, first);
    if (count > 0) ran.fill(1, first, last + 1);
    else ran.fill(0, first + 1, last);
  }
  const lines: Lines[] = [];
  for (let from = ran.indexOf(1); from >= 0; from = ran.indexOf(1, ran.indexOf(0, from)))
    lines.push([from, ran.indexOf(0, from) - 1]);
  return lines;
}

export function startSurvey(scripts: Scripts, project: Project): () => string[] {
  post('Profiler.enable');
  post('Profiler.startPreciseCoverage', { callCount: true, detailed: false });
  return () => {
    const { result } = post<Profiler.TakePreciseCoverageReturnType>('Profiler.takePreciseCoverage');
    post('Profiler.stopPreciseCoverage');
    const items = new Set<string>();
    for (const { scriptId, url, functions } of Array.from(result)) {
      const name = isTestTool(url) ? undefined : packageOf(url);
      const file = project.own(url);
      if (!name && !file) continue;
      if (name) items.add(`package ${name}`);
      const script = name ? scriptId : OWN + scriptId;
      const source = scripts.sourceOf(scriptId);
      const whole = Array.from(functions).flatMap(({ ranges }) => ranges[0] ?? []);
      for (const lines of file ? linesThatRan(source, whole) : [])
        items.add(`lines ${JSON.stringify(lines)} ${checksum(file ?? '')}`);
      for (const { functionName, ranges } of Array.from(functions)) {
        const { count = 0, startOffset, endOffset } = ranges[0] ?? {};
        const text = source.slice(startOffset, endOffset);
        if (count === 0) continue;
        items.add(
          text.startsWith('constructor') ? `class new:${functionName} ${script}` : `function ${keyOf(text)} ${script}`,
        );
      }
    }
    return [...items];
  };
}
