// What a minifier has renamed, as its source map has it.
import { Buffer } from 'node:buffer';
import fs from 'node:fs';
import { SourceMap, type SourceMapPayload, type SourceMapping } from 'node:module';
import path from 'node:path';
import { unlessThrown } from '../attempt.cjs';

const LONGEST_MINIFIED = 2;
const MAP_COMMENT = /^\/\/# sourceMappingURL=(\S+)\s*$/m;

interface Mapped {
  code: string;
  map: SourceMap;
}

const isNamed = (entry: object): entry is SourceMapping & { name: string } => 'name' in entry && Boolean(entry.name);

const files = new Map<string, Mapped | undefined>();

/** From the disk, as a runner may have put a wrapper around the code that it runs. */
function readMapped(file: string): Mapped | undefined {
  const code = fs.readFileSync(file, 'utf8');
  const [, url = ''] = MAP_COMMENT.exec(code) ?? [];
  const json = url.startsWith('data:')
    ? Buffer.from(url.slice(url.indexOf(',') + 1), 'base64').toString()
    : url && fs.readFileSync(path.resolve(path.dirname(file), url), 'utf8');
  return json ? { code, map: new SourceMap(JSON.parse(json) as SourceMapPayload) } : undefined;
}

/** Each place where the code uses this name, with the name that it had there, and the line that it was on. */
function* usesOf({ code, map }: Mapped, name: string): Generator<{ at: number; name: string; line: string }> {
  const { sources, sourcesContent = [] } = map.payload;
  let [line, lineStart] = [0, 0];
  for (const { index } of code.matchAll(new RegExp(`(?<![\\w$.])${name.replaceAll('$', '\\$')}(?![\\w$])`, 'g'))) {
    for (let end = code.indexOf('\n', lineStart); end >= 0 && end < index; end = code.indexOf('\n', lineStart))
      [line, lineStart] = [line + 1, end + 1];
    const entry = map.findEntry(line, index - lineStart);
    if (!isNamed(entry) || entry.generatedColumn !== index - lineStart) continue;
    const source = sourcesContent[sources.indexOf(entry.originalSource)] ?? '';
    yield { at: index, name: entry.name, line: source.split('\n', entry.originalLine + 1).at(-1) ?? '' };
  }
}

/**
 * The name in the source, or else the one given. A minifier gives many variables one name. That of a module is told by
 * its declaration, and any other by its use in `holder`, the text of a function that closes over it.
 */
export function originalName(file: string, name: string, holder: string, isOfModule: boolean): string {
  if (name.length > LONGEST_MINIFIED) return name;
  if (!files.has(file))
    files.set(
      file,
      unlessThrown(() => readMapped(file)),
    );
  const mapped = files.get(file);
  const from = mapped?.code.indexOf(holder) ?? -1;
  const uses = mapped ? [...usesOf(mapped, name)] : [];
  const declared = uses.filter((use) => /^(?:export )?(?:let|var|const) ([\w$]+)/.exec(use.line)?.[1] === use.name);
  const inHolder = uses.filter(({ at }) => from >= 0 && at >= from && at < from + holder.length);
  const names = new Set((isOfModule && declared.length > 0 ? declared : inHolder).map((use) => use.name));
  return names.size === 1 ? ([...names][0] ?? name) : name;
}
