import { Buffer } from 'node:buffer';
import fs from 'node:fs';
import type { Debugger } from 'node:inspector';
import { SourceMap } from 'node:module';
import path from 'node:path';
import { attempt } from '../attempt.cjs';
import { type Project, pathOf, type Site } from '../project.cjs';
import { post, session } from './closures.cjs';

interface Script {
  file: string;
  url: string;
  context: number;
  sourceMapURL?: string;
  map?: SourceMap | null;
}

function readMap({ url, sourceMapURL = '' }: Script): SourceMap {
  const json = sourceMapURL.startsWith('data:')
    ? Buffer.from(sourceMapURL.slice(sourceMapURL.indexOf(',') + 1), 'base64').toString()
    : fs.readFileSync(path.resolve(path.dirname(pathOf(url)), pathOf(sourceMapURL)), 'utf8');
  return new SourceMap(JSON.parse(json));
}

/** The project's code as V8 has compiled it. */
export class Scripts {
  private readonly byId = new Map<string, Script>();

  /** `onScript` hears of each script of the project, before it runs if it is new. */
  constructor(
    private readonly project: Project,
    readonly onScript: Set<(id: string) => void> = new Set(),
  ) {
    session.on('Debugger.scriptParsed', ({ params: { scriptId, url, sourceMapURL, executionContextId } }) =>
      attempt('registering a script', () => {
        const file = project.own(url);
        if (!file) return;
        this.byId.set(scriptId, { file, url, sourceMapURL, context: executionContextId });
        for (const listener of onScript) listener(scriptId);
      }),
    );
    // Enabling it afresh makes V8 list the scripts that it has.
    post('Debugger.disable');
    post('Debugger.enable');
  }

  get ids(): string[] {
    return [...this.byId.keys()];
  }

  fileOf(scriptId: string): string | undefined {
    return this.byId.get(scriptId)?.file;
  }

  contextOf(scriptId: string): number | undefined {
    return this.byId.get(scriptId)?.context;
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
