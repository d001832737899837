import { compile, type JSONSchema } from 'json-schema-to-typescript';
import * as z from 'zod';
import * as schemas from '../src/report/report-schema.js';

const HEADER = '// The report, as `--json` prints it. `npm run schema` writes this file from report-schema.ts.';

/** What src/report/report.ts should hold. Inferred types would tie the package's users to Zod, and to its TypeScript. */
export async function reportTypes(): Promise<string> {
  const names = z.registry<{ id?: string; title?: string; description?: string }>();
  for (const [name, schema] of Object.entries(schemas)) {
    const id = name.replace(/^./, (first) => first.toUpperCase());
    if (schema !== schemas.report) names.add(schema, { id });
  }
  const override: z.core.ToJSONSchemaParams['override'] = ({ zodSchema, jsonSchema }) => {
    jsonSchema.description ??= z.globalRegistry.get(zodSchema)?.description;
  };
  const settings = { target: 'draft-07', metadata: names, override } as const;
  const json = z.toJSONSchema(schemas.report, settings);
  // No field has this type by itself, but the package exports it.
  Object.assign(json.definitions ?? {}, { TestPlace: z.toJSONSchema(z.object(schemas.testPlace.shape), settings) });
  const source = await compile({ ...json, title: 'Report' } as JSONSchema, 'Report', {
    bannerComment: HEADER,
    unreachableDefinitions: true,
    style: { singleQuote: true, bracketSpacing: true, printWidth: 120 },
  });
  return source.replace(/^( \*\n)? \* This interface was referenced.*\n.*\n/gm, '').replaceAll('/**\n */\n', '');
}
