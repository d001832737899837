import { inspect } from 'node:util';

const LONGEST_MESSAGE = 4000;

/** The message of whatever a test threw. Errors of another realm fail `instanceof`, so the shape decides. */
export function failureText(thrown: unknown): string {
  const { message, name } = (typeof thrown === 'object' && thrown ? thrown : {}) as Record<string, unknown>;
  const text = [message, name, thrown].find((part): part is string => typeof part === 'string' && part !== '');
  return (text ?? inspect(thrown)).slice(0, LONGEST_MESSAGE);
}
