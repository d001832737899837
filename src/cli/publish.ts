import { renderJson } from '../report/json.js';
import type { Report } from '../report/report.js';
import { renderTerminal } from '../report/terminal.js';
import type { OutputOptions } from './options.js';
import { usesColor } from './progress.js';

export function publish(report: Report, { json }: OutputOptions): void {
  process.stdout.write(json ? renderJson(report) : renderTerminal(report, usesColor(process.stdout)));
}
