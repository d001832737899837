import { readFileSync } from 'node:fs';
import path from 'node:path';

export interface Line {
  file: string;
  /** From 1. */
  line: number;
}

/** None where the file cannot be read: what is taken from source text only refines a finding. */
export function linesOf(root: string, file: string): string[] {
  try {
    return readFileSync(path.resolve(root, file), 'utf8').split('\n');
  } catch {
    return [];
  }
}

const indentOf = (text: string): number => (text.trim() ? text.search(/\S/) : Infinity);

/** The numbers of the lines that open the blocks around this one, going by indentation, the outermost first. */
export function openingsAround(source: string[], line: number): number[] {
  const openings: number[] = [];
  for (let at = line - 1, depth = indentOf(source[line - 1] ?? ''); at > 0 && depth > 0; at -= 1) {
    const indent = indentOf(source[at - 1] ?? '');
    if (indent < depth) openings.unshift(at);
    depth = Math.min(depth, indent);
  }
  return openings;
}

/** Whether a line lies in the block that opens on another. */
export function liesInBlock(source: string[], opening: number, line: number): boolean {
  return opening === line ? line <= source.length : openingsAround(source, line).includes(opening);
}

/** This line, and those of the block that it opens. */
export function blockAt(source: string[], line: number): string[] {
  const depth = source[line - 1]?.search(/\S/) ?? 0;
  const end = source.findIndex((text, at) => at >= line && text.trim() !== '' && text.search(/\S/) <= depth);
  return source.slice(line - 1, end < 0 ? undefined : end);
}

/** This line, and those that open the blocks around it. */
export function blocksAround(source: string[], line: number): string[] {
  return [...openingsAround(source, line), line].flatMap((at) => source[at - 1] ?? []);
}
