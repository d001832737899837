import { format, inspect } from 'node:util';

/** Bun names a test or group after a class or function that is given as its title. */
export function titleOf(label: unknown): string {
  return typeof label === 'function' ? label.name : String(label);
}

/** The rows of `each`: an array, or a tagged template whose first line names the columns. */
export function rowsOf([table, ...cells]: unknown[]): unknown[] {
  if (!Array.isArray(table)) throw new TypeError(`Expected array, got ${inspect(table)}`);
  if (!('raw' in table)) return table;
  const columns = String(table[0]).split('|');
  return Array.from({ length: Math.floor(cells.length / columns.length) }, (_, row) =>
    Object.fromEntries(columns.map((column, at) => [column.trim(), cells[row * columns.length + at]])),
  );
}

export function argumentsOf(row: unknown): unknown[] {
  return Array.isArray(row) ? row : [row];
}

/** Fills in the row's number, which Bun cannot know when it is given one row at a time. */
export function numbered(template: string, index: number): string {
  return template.replace(/%%|[%$]#/g, (mark) => (mark === '%%' ? mark : String(index)));
}

/** The title of a row. Bun renders objects a little differently in each version, which only costs a native command. */
export function rowTitle(template: string, row: unknown): string {
  const values = [...argumentsOf(row)];
  const [first] = values;
  return template.replace(/%[%sdifjop]|\$\w+(\.\w+)*/g, (mark) => {
    if (mark === '%%') return '%';
    if (mark.startsWith('%')) {
      if (values.length === 0) return mark;
      return mark === '%p' || mark === '%o' ? pretty(values.shift()) : format(mark, values.shift());
    }
    const keys = mark.slice(1).split('.');
    const value = keys.reduce((owner, key) => (owner as Record<string, unknown> | undefined)?.[key], first);
    if (value === undefined) return mark;
    return typeof value === 'string' ? value : pretty(value);
  });
}

function pretty(value: unknown): string {
  return typeof value === 'string' ? JSON.stringify(value) : inspect(value, { breakLength: Infinity });
}
