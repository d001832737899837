import type { Session } from './session.cjs';

/** For runners that have no group for a file: calls `entering` for a group, and first for its file if that is new. */
export function entrances(session: Session): (file: string, titles: string[]) => void {
  let current: string | undefined;
  return (file, titles) => {
    if (session.job.mode !== 'plan') return;
    if (session.relative(file) !== current) session.entering(file, []);
    current = session.relative(file);
    if (titles.length > 0) session.entering(file, titles);
  };
}
