// The parts of a state's label, such as `state.items in zustand (through cart in lib/cart.ts)`.

/** What code that puts something back is usually called. */
export const RESETS = /reset|clear|restore|clean|unstub|useReal|delete|\bback\b|\.return\b/i;

/** A state's label without its file, package or database. */
export function withoutHome(label: string): string {
  return label.replace(/ in (?:PostgreSQL |MySQL |Redis |MongoDB )?\S+(?: \(through .*\))?$/, '');
}

/** The file or package that a state's label names. */
export function homeOf(label: string): string | undefined {
  return /^ in (\S+)/.exec(label.slice(withoutHome(label).length))?.[1];
}

/** Two looks may reach one state of a package through different imports. */
export const isSameState = (one: string, other: string): boolean =>
  withoutHome(one) === withoutHome(other) && homeOf(one) === homeOf(other);

/** The project's own variable that leads to a package's state. */
export function throughOf(label: string): { name: string; home: string } | undefined {
  const [, name, home] = /\(through ([\w$]+)\S* in (\S+)\)$/.exec(label) ?? [];
  return name && home ? { name, home } : undefined;
}

export const wordsOfPath = (label: string): string[] => withoutHome(label).match(/[A-Za-z_$][\w$]*/g) ?? [];

export const isDatabaseFile = (label: string): boolean => /\.(?:db|sqlite3?)$/.test(label);
