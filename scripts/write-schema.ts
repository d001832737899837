// Writes schema/report.schema.json. `npm run schema` runs this, and formats the result.
import fs from 'node:fs';
import { reportJsonSchema } from './json-schema.js';

fs.writeFileSync(new URL('../schema/report.schema.json', import.meta.url), JSON.stringify(reportJsonSchema(), null, 2));
