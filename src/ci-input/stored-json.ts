// Checks stored JSON, which anyone may have edited, against its schema.
// This file and the schemas load Zod, so the readers import them only when there is a file to read.
import * as z from 'zod';
import { UsageError } from '../model/usage-error.js';

export interface StoredFormat<Schema> {
  /** What a message calls such a document. */
  name: string;
  /** The newest version that this release reads. */
  version: number;
  schema: Schema;
}

/** The same schema, except that null and a missing field stand for each other at any depth. */
function withNullForMissing(schema: z.core.$ZodType): z.core.$ZodType {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodExactOptional || schema instanceof z.ZodNullable)
    return z.nullish(withNullForMissing(schema.unwrap()));
  if (schema instanceof z.ZodArray) return z.array(withNullForMissing(schema.element));
  if (!(schema instanceof z.ZodObject)) return schema;
  return z.object(
    Object.fromEntries(Object.entries(schema.shape).map(([key, field]) => [key, withNullForMissing(field)])),
  );
}

/**
 * Returns the document itself, with any fields that a later release added. Refuses one of a later version, or one with
 * a field that is not as the schema has it.
 */
export function checkStored<Schema extends z.ZodObject>(
  document: unknown,
  { name, version, schema }: StoredFormat<Schema>,
): z.output<Schema> {
  const fields = (typeof document === 'object' && document ? document : {}) as Record<string, unknown>;
  if (typeof fields.version === 'number' && fields.version > version) {
    throw new UsageError(
      `It is a ${name} of version ${fields.version}, and this mtbisect reads up to version ${version}.`,
      'Upgrade mtbisect.',
    );
  }
  const damaged = Object.entries(schema.shape)
    .filter(([key, field]) => !z.safeParse(withNullForMissing(field), fields[key]).success)
    .map(([key]) => key);
  // For a file of another kind, any other field says more than the version does.
  const wrong = damaged.find((key) => key !== 'version') ?? damaged[0];
  if (wrong) {
    throw new UsageError(
      `It is not a ${name} of mtbisect: "${wrong}" is missing or damaged.`,
      `Give a ${name} as mtbisect wrote it.`,
    );
  }
  return fields as z.output<Schema>;
}
