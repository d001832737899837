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

/** Whether a line lies in the block that opens on another, going by indentation. */
export function liesInBlock(source: string[], opening: number, line: number): boolean {
  const [head, ...body] = source.slice(opening - 1, line);
  const indentOf = (text: string): number => text.search(/\S/);
  return head !== undefined && body.every((text) => !text.trim() || indentOf(text) > indentOf(head));
}

/** This line, and those of the block that it opens. */
export function blockAt(source: string[], line: number): string[] {
  const depth = source[line - 1]?.search(/\S/) ?? 0;
  const end = source.findIndex((text, at) => at >= line && text.trim() !== '' && text.search(/\S/) <= depth);
  return source.slice(line - 1, end < 0 ? undefined : end);
}

/** This line, and those that open the blocks around it. */
export function blocksAround(source: string[], line: number): string[] {
  return source.slice(0, line).filter((text, at) => text.trim() && liesInBlock(source, at + 1, line));
}
