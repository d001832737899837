// Checks on stored JSON, which anyone may have edited.
import { UsageError } from '../model/usage-error.js';

export type Check = (value: unknown) => boolean;

export const text: Check = (value) => typeof value === 'string';
export const number: Check = (value) => typeof value === 'number';
export const whole: Check = (value) => Number.isSafeInteger(value);
export const oneOf =
  (...choices: unknown[]): Check =>
  (value) =>
    choices.includes(value);
export const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined || value === null || check(value);
export const listOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);
export const record =
  (fields: Record<string, Check>): Check =>
  (value) =>
    firstWrong(fields, value) === undefined;

function firstWrong(fields: Record<string, Check>, value: unknown): string | undefined {
  const object = (typeof value === 'object' && value ? value : {}) as Record<string, unknown>;
  return Object.entries(fields).find(([name, check]) => !check(object[name]))?.[0];
}

/** Refuses a document of a later version, or one with a field that is not as that version has it. */
export function requireShape(document: unknown, what: string, version: number, fields: Record<string, Check>): void {
  const found = (document as { version?: unknown } | null)?.version;
  if (typeof found === 'number' && found > version) {
    throw new UsageError(
      `It is a ${what} of version ${found}, and this mtbisect reads up to version ${version}.`,
      'Upgrade mtbisect.',
    );
  }
  const wrong = firstWrong({ ...fields, version: oneOf(version) }, document);
  if (wrong)
    throw new UsageError(
      `It is not a ${what} of mtbisect: "${wrong}" is missing or damaged.`,
      `Give a ${what} as mtbisect wrote it.`,
    );
}
