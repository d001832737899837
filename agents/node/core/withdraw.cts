/**
 * Takes a preload out of NODE_OPTIONS: processes that the tests start must run without an agent, even if they are the
 * same runner.
 */
export function withdraw(preload: string): void {
  const others = process.env.NODE_OPTIONS?.replace(`--require ${JSON.stringify(preload)}`, '').trim();
  if (others) process.env.NODE_OPTIONS = others;
  else delete process.env.NODE_OPTIONS;
}
