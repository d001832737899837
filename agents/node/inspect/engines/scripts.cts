import { Buffer } from 'node:buffer';
import fs from 'node:fs';
import type { Debugger } from 'node:inspector';
import { SourceMap } from 'node:module';
import path from 'node:path';
import { attempt } from '../attempt.cjs';
import { isPage, isTestTool, type Project, packageOf, pathOf, type Site } from '../project.cjs';
import { post, releaseHandles, session } from './closures.cjs';
import type { Maker } from './engine.cjs';

interface Script {
  file: string;
  url: string;
  sourceMapURL?: string;
  map?: SourceMap | null;
  /** The same for each compilation of one source. */
  hash: string;
  context: number;
}

function readMap({ url, sourceMapURL = '' }: Script): SourceMap {
  const json = sourceMapURL.startsWith('data:')
    ? Buffer.from(sourceMapURL.slice(sourceMapURL.indexOf(',') + 1), 'base64').toString()
    : fs.readFileSync(path.resolve(path.dirname(pathOf(url)), pathOf(sourceMapURL)), 'utf8');
  return new SourceMap(JSON.parse(json));
}

const IMPORT = /(?:^|[;\n])\s*import\b([^'"()]*?)from\s*['"]/g;

/** The project's code as V8 has compiled it. */
export class Scripts {
  /** Hears of each script of the project, before it runs if it is new. */
  readonly onScript = new Set<(id: string) => void>();
  /** Hears of the scripts of packages too. */
  readonly onAnyScript = new Set<() => void>();
  private readonly byId = new Map<string, Script>();
  private readonly ofRunner = new Set<string>();
  private readonly ofPlatform = new Set<string>();
  private readonly ofNode = new Set<string>();
  private readonly homes = new Map<string, string>();
  private readonly urls = new Map<string, string>();
  private readonly imports = new Map<string, Set<string>>();

  constructor(private readonly project: Project) {
    // An earlier job of this process may have ended in the middle of its stretch.
    this.close();
    session.on('Debugger.scriptParsed', ({ params: { scriptId, url, sourceMapURL, hash, executionContextId } }) =>
      attempt('registering a script', () => {
        const [file, isTool] = [project.own(url), isTestTool(url)];
        const home = file ?? (isTool ? undefined : packageOf(url));
        if (!home && isTool && !isPage(url)) this.ofRunner.add(scriptId);
        if (url.startsWith('node:') || isTool) this.ofPlatform.add(scriptId);
        if (url.startsWith('node:')) this.ofNode.add(scriptId);
        if (!home) return;
        this.urls.set(scriptId, url);
        this.homes.set(scriptId, home);
        if (file) this.byId.set(scriptId, { file, url, sourceMapURL, hash, context: executionContextId });
        for (const listener of file ? [...this.onScript] : []) listener(scriptId);
        for (const listener of this.onAnyScript) listener();
      }),
    );
    // This makes V8 list the scripts that it has.
    post('Debugger.enable');
  }

  close(): void {
    session.removeAllListeners();
    post('Debugger.disable');
    releaseHandles();
  }

  get ids(): string[] {
    return [...this.byId.keys()];
  }

  /** Without the copies that a warm process still has from the contexts of its earlier jobs. */
  get latestIds(): string[] {
    const inOrder = [...this.byId].sort(([left], [right]) => Number(left) - Number(right));
    const latest = new Map(inOrder.map(([, { file, hash, context }]) => [file + hash, context]));
    return inOrder.flatMap(([id, { file, hash, context }]) => (latest.get(file + hash) === context ? id : []));
  }

  fileOf(scriptId: string): string | undefined {
    return this.byId.get(scriptId)?.file;
  }

  /** The project's file, or the package. Undefined for the code of Node and of test tools. */
  homeOf(scriptId: string): string | undefined {
    return this.homes.get(scriptId);
  }

  makerOf(scriptId: string): Maker | undefined {
    if (this.homes.has(scriptId)) return this.byId.has(scriptId) ? 'project' : 'package';
    return this.ofRunner.has(scriptId) ? 'runner' : this.ofNode.has(scriptId) ? 'node' : undefined;
  }

  /** Whether it is Node's own, a DOM's or a runner's. */
  isOfPlatform(scriptId: string): boolean {
    return this.ofPlatform.has(scriptId);
  }

  isTestScript(scriptId: string): boolean {
    return this.project.isTestFile(this.fileOf(scriptId) ?? '');
  }

  /** The file on disk, for a script of the project or of a package. */
  pathOf(scriptId: string): string {
    return pathOf(this.urls.get(scriptId) ?? '');
  }

  isFile(home: string): boolean {
    return [...this.byId.values()].some(({ file }) => file === home);
  }

  /** The names that an ES module binds by its imports. */
  importsOf(scriptId: string): Set<string> {
    const bound = (): string[] =>
      [...this.sourceOf(scriptId).matchAll(IMPORT)].flatMap(
        ([, list = '']) => list.replace(/[\w$]+\s+as\b/g, '').match(/[\w$]+/g) ?? [],
      );
    if (!this.imports.has(scriptId)) this.imports.set(scriptId, new Set(bound()));
    return this.imports.get(scriptId) ?? new Set();
  }

  sourceOf(scriptId: string): string {
    return post<Debugger.GetScriptSourceReturnType>('Debugger.getScriptSource', { scriptId }).scriptSource;
  }

  siteOf({ scriptId, lineNumber, columnNumber = 0 }: Debugger.Location): Site | undefined {
    const script = this.byId.get(scriptId);
    if (!script) return undefined;
    if (script.map === undefined)
      script.map = (script.sourceMapURL && attempt('reading a source map', () => readMap(script))) || null;
    if (!script.map) return { file: script.file, line: lineNumber + 1 };
    const entry = script.map.findEntry(lineNumber, columnNumber);
    if (!('originalLine' in entry) || entry.originalLine === undefined) return undefined;
    const source = path.resolve(path.dirname(pathOf(script.url)), pathOf(entry.originalSource ?? ''));
    const mapped = entry.originalSource && fs.existsSync(source) && this.project.own(source);
    return { file: mapped || script.file, line: entry.originalLine + 1 };
  }
}
