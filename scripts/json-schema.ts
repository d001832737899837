import { toJsonSchema } from '@valibot/to-json-schema';
import { finding, report, runCount } from '../src/report/report-schema.js';

/** What schema/report.schema.json should hold. */
export function reportJsonSchema(): object {
  const { $schema, $defs, ...root } = toJsonSchema(report, {
    target: 'draft-07',
    definitions: { runs: runCount, finding },
    // The bound on integers is JavaScript's, not the format's.
    ignoreActions: ['safe_integer'],
  });
  const schema = {
    $schema,
    title: 'mtbisect report',
    description: 'Later releases may add fields to version 1, but remove or change none.',
    ...root,
    // The library writes `$defs`, which is not a keyword of draft-07.
    definitions: $defs,
  };
  return JSON.parse(JSON.stringify(schema).replaceAll('"#/$defs/', '"#/definitions/'));
}
