import { aboutFile, readJson } from '../ci-input/text-input.js';
import type { Report } from './report.js';
import { REPORT_VERSION } from './report-version.js';

/** A report that `--json` or `--output` wrote. */
export function readReport(file: string): Promise<Report> {
  return aboutFile(file, async () => {
    const document = await readJson(file);
    const { checkStored } = await import('../ci-input/stored-json.js');
    const { report } = await import('./report-schema.js');
    return checkStored(document, { name: 'JSON report', version: REPORT_VERSION, schema: report });
  });
}
