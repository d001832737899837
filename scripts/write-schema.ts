// Writes the report's JSON Schema and its types. `npm run schema` runs this, and formats the result.
import fs from 'node:fs';
import { reportJsonSchema } from './json-schema.js';
import { reportTypes } from './report-types.js';

fs.writeFileSync(new URL('../schema/report.schema.json', import.meta.url), JSON.stringify(reportJsonSchema(), null, 2));
fs.writeFileSync(new URL('../src/report/report.ts', import.meta.url), await reportTypes());
