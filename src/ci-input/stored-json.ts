// Checks stored JSON, which anyone may have edited, against its schema.
// This file and the schemas load Valibot, so the readers import them only when there is a file to read.
import * as v from 'valibot';
import { UsageError } from '../model/usage-error.js';

export const whole = v.pipe(v.number(), v.integer(), v.safeInteger());

export interface StoredFormat<Schema> {
  /** What a message calls such a document. */
  name: string;
  /** The newest version that this release reads. */
  version: number;
  schema: Schema;
}

/** The same schema, except that null and a missing field stand for each other at any depth. */
function withNullForMissing(schema: v.GenericSchema): v.GenericSchema {
  const { wrapped, item, entries } = schema as {
    wrapped?: v.GenericSchema;
    item?: v.GenericSchema;
    entries?: Record<string, v.GenericSchema>;
  };
  if (wrapped) return v.nullish(withNullForMissing(wrapped));
  if (item) return v.array(withNullForMissing(item));
  if (!entries) return schema;
  return v.object(Object.fromEntries(Object.entries(entries).map(([key, field]) => [key, withNullForMissing(field)])));
}

/**
 * Returns the document itself, with any fields that a later release added. Refuses one of a later version, or one with
 * a field that is not as the schema has it.
 */
export function checkStored<Schema extends v.ObjectSchema<Record<string, v.GenericSchema>, undefined>>(
  document: unknown,
  { name, version, schema }: StoredFormat<Schema>,
): v.InferOutput<Schema> {
  const fields = (typeof document === 'object' && document ? document : {}) as Record<string, unknown>;
  if (typeof fields.version === 'number' && fields.version > version) {
    throw new UsageError(
      `It is a ${name} of version ${fields.version}, and this mtbisect reads up to version ${version}.`,
      'Upgrade mtbisect.',
    );
  }
  const damaged = Object.entries(schema.entries)
    .filter(([key, field]) => !v.is(withNullForMissing(field), fields[key]))
    .map(([key]) => key);
  // For a file of another kind, any other field says more than the version does.
  const wrong = damaged.find((key) => key !== 'version') ?? damaged[0];
  if (wrong) {
    throw new UsageError(
      `It is not a ${name} of mtbisect: "${wrong}" is missing or damaged.`,
      `Give a ${name} as mtbisect wrote it.`,
    );
  }
  return fields as v.InferOutput<Schema>;
}
