import { inertJson } from '../text/terminal.js';
import type { Report } from './report.js';

export function renderJson(report: Report): string {
  return `${inertJson(JSON.stringify(report, undefined, 2))}\n`;
}
