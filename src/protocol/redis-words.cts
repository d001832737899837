// A long argument of a Redis command is nearly always a value, which nobody needs. But it may be a key, so agents send
// enough of it for the driver to find that key on the server.

const LONGEST_WORD = 1000;
const KEPT = 40;
/** The largest prime for which the arithmetic below is exact. */
const MODULUS = 2 ** 45 - 55;
/** No Latin-1 character, so no whole word has it. */
export const CUT = '…';

/** The bytes as Latin-1, or their start, `CUT`, their count, a colon, and their big-endian number modulo `MODULUS`. */
export function wordOf(bytes: Buffer): string {
  if (bytes.length <= LONGEST_WORD) return bytes.toString('latin1');
  let rest = 0;
  for (let at = 0; at < bytes.length; at += 1) rest = (rest * 256 + (bytes[at] as number)) % MODULUS;
  return `${bytes.toString('latin1', 0, KEPT)}${CUT}${bytes.length}:${rest}`;
}
