import * as z from 'zod';
import { finding, report, runCount } from '../src/report/report-schema.js';

// A schema with an id goes under `definitions`, where other schemas may refer to it.
z.globalRegistry.add(runCount, { id: 'runs' });
z.globalRegistry.add(finding, { id: 'finding' });

/** What schema/report.schema.json should hold. */
export function reportJsonSchema(): object {
  const { $schema, ...root } = z.toJSONSchema(report, {
    target: 'draft-07',
    // The schema of what may be read, which allows additional properties.
    io: 'input',
    override({ jsonSchema }) {
      // The bounds on integers are JavaScript's, not the format's.
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    },
  });
  const description = 'Later releases may add fields to version 1, but remove or change none.';
  return { $schema, title: 'mtbisect report', description, ...root };
}
