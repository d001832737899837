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

const keyOf = (source: string): string => `${source.length}.${checksum(source.slice(-END_COMPARED))}`;

/** Its items are the kind of a thing, its key, and the number of its script. */
export class Survey {
  /** Those whose code ran. */
  readonly packages = new Set<string>();
  private readonly scripts = new Map<string, string>();
  private readonly lengths = new Set<number>();

  constructor(items: string[]) {
    for (const [kind, key = '', script = ''] of Array.from(items, (item) => item.split(' '))) {
      if (kind === 'package') this.packages.add(key);
      else if (!this.isOwn(this.scripts.get(key) ?? '')) this.scripts.set(key, script);
      if (kind === 'function') this.lengths.add(Number.parseInt(key, 10));
    }
  }

  isOwn(script: string): boolean {
    return script.startsWith(OWN);
  }

  /** For a function that ran, a text that is the same for all functions of its script. */
  scriptOf(source: string): string | undefined {
    if (source.startsWith('class')) return this.scripts.get(`new:${CLASS.exec(source)?.[1]}`);
    return this.lengths.has(source.length) ? this.scripts.get(keyOf(source)) : undefined;
  }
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
      if (!name && !project.own(url)) continue;
      if (name) items.add(`package ${name}`);
      const script = name ? scriptId : OWN + scriptId;
      const source = scripts.sourceOf(scriptId);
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
