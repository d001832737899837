/** Takes a preload out of NODE_OPTIONS: whatever the tests start, be it the same runner, is none of our business. */
export function withdraw(preload: string): void {
  const others = process.env.NODE_OPTIONS?.replace(`--require ${JSON.stringify(preload)}`, '').trim();
  if (others) process.env.NODE_OPTIONS = others;
  else delete process.env.NODE_OPTIONS;
}
