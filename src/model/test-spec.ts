// How `mtbisect replay` names a test: `file > group > title`. Printed commands keep working, so this is frozen.
//   … > title > #2    the second test of that name       file > @7     the seventh test of the file
//   … > title > [api] in the project `api`               file:31       the test declared on line 31
import type { TestInfo } from '../protocol/job.cjs';
import { escapeControls } from '../text/controls.js';

const SEPARATOR = ' > ';
const MARKER = /^(?:#(\d+)|@(\d+)|\[(.*)\])$/s;

function escapePart(part: string): string {
  const escaped = escapeControls(part.replace(/[\\>]/g, '\\$&'));
  return MARKER.test(part) ? `\\${escaped}` : escaped;
}

function unescapePart(part: string): string {
  return part.replace(/\\(?:u([\da-f]{4})|(.))/gs, (_, code: string | undefined, plain: string) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : plain,
  );
}

export function formatSpec({ file, name, nth, index, renamed, project }: TestInfo): string {
  const titles =
    renamed && index !== undefined ? [`@${index + 1}`] : [...name.map(escapePart), ...(nth ? [`#${nth + 1}`] : [])];
  const path = escapePart(file.startsWith('-') ? `./${file}` : file);
  return [path, ...titles, ...(project ? [`[${escapePart(project)}]`] : [])].join(SEPARATOR);
}

/** With an empty `name` and no `index`, it stands for the test on `line`, or for all tests of the file. */
export function parseSpec(spec: string): TestInfo {
  const [head = '', ...parts] = spec.split(SEPARATOR);
  if (parts.length === 0) {
    const [, file = head, line] = /^(.*):(\d+)$/s.exec(head) ?? [];
    return { file, name: [], ...(line && { line: Number(line) }) };
  }
  const test: TestInfo = { file: unescapePart(head), name: [] };
  for (const part of parts) {
    const [marker, nth, index, project] = MARKER.exec(part) ?? [];
    if (!marker) test.name.push(unescapePart(part));
    else if (nth) test.nth = Number(nth) - 1;
    else if (index) test.index = Number(index) - 1;
    else test.project = unescapePart(project ?? '');
  }
  return test;
}
