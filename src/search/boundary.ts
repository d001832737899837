/** The first position at which `holds`, by halving. It is taken not to hold at `before`, and to hold from `at` on. */
export async function firstHolding(
  before: number,
  at: number,
  holds: (position: number) => Promise<boolean>,
): Promise<number> {
  if (at - before <= 1) return at;
  const middle = Math.floor((before + at) / 2);
  return (await holds(middle)) ? firstHolding(before, middle, holds) : firstHolding(middle, at, holds);
}
