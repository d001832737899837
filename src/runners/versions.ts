import { UsageError } from '../model/usage-error.js';

export interface SupportedMajors {
  /** Older ones cannot work. */
  oldestWorking: number;
  tested: [oldest: number, newest: number];
}

/** Refuses a version that cannot work, and returns the warnings for one that is untested. */
export function checkVersion(name: string, version: string, { oldestWorking, tested }: SupportedMajors): string[] {
  const major = Number.parseInt(version, 10);
  const [oldest, newest] = tested;
  if (major < oldestWorking) {
    throw new UsageError(
      `${name} ${version} is too old: mtbisect cannot control the order of its tests.`,
      `Upgrade to ${name} ${oldest} or later, or bisect whole files with --runner command --cmd 'COMMAND {files}'.`,
    );
  }
  const range = oldest === newest ? oldest : `${oldest} to ${newest}`;
  return major >= oldest && major <= newest
    ? []
    : [`${name} ${version} is untested (tested: ${range}); trying anyway.`];
}

export function isAtLeast(version: string, oldest: string): boolean {
  return version.localeCompare(oldest, 'en', { numeric: true }) >= 0;
}
