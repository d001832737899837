// Decides which pieces of a secret give it away. Runners shorten, wrap and diff values, so the whole is often not there.
// A random piece does so wherever it stands. Words may be the text's own, so they need signs of a cut.

import { countOf, randomCharacters, TELLING } from './randomness.js';
import { type Piece, SecretIndex } from './secret-index.js';

const SHORTEST_RANDOM = 8;
const RANDOM_BESIDE_A_CUT = 4;
const SHORTEST_WORDS = 8;
/** Where both ends of the secret are there. */
const SHORTEST_ENDS = 6;
/** Before an ellipsis, fewer characters may be a sentence that trails off. */
const LONG_PHRASE = 16;
const CONTEXT = 12;
const URL_PARTS = /^([a-z][\w+.:-]*:\/\/)(?:([^/:@]*:)?([^/]*)@)?([^/?#]*)/i;
/** pytest leaves out the common part of two strings, and marks the place with nothing. */
const UNMARKED_CUT = /Skipping \d+ identical/;

interface Profile {
  random: Uint8Array;
  /** Of a URL only the password and the random parts are private: the rest turns up in many messages. */
  private: Uint8Array;
}

function profileOf(secret: string): Profile {
  const random = randomCharacters(secret);
  const [origin, scheme = '', user = '', password = ''] = URL_PARTS.exec(secret) ?? [];
  if (origin === undefined) return { random, private: new Uint8Array(secret.length).fill(1) };
  const start = scheme.length + user.length;
  const end = start + password.length;
  random.fill(0, 0, start).fill(0, end, origin.length);
  return { random, private: random.slice().fill(1, start, user ? end : start) };
}

const splitsWord = (secret: string, at: number): boolean => at > 0 && /^\p{L}{2}$/u.test(secret.slice(at - 1, at + 1));

function givesAway(piece: Piece, text: string, profile: Profile, hasUnmarkedCuts: boolean): boolean {
  const { start, end, secret, from, to, parts } = piece;
  const shown = (flags: Uint8Array): number => parts.reduce((sum, part) => sum + countOf(flags.subarray(...part)), 0);
  if (shown(profile.private) === 0) return false;
  const length = parts.reduce((sum, part) => sum + part[1] - part[0], 0);
  const random = shown(profile.random);
  if (random >= TELLING && length >= SHORTEST_RANDOM) return true;
  const [hasHead, hasTail] = [from === 0, to === secret.length];
  if (hasHead && hasTail) return parts.length > 1 && length >= SHORTEST_ENDS;

  const [before, after] = [text.slice(Math.max(0, start - CONTEXT), start), text.slice(end, end + CONTEXT)];
  const [cutBefore, cutAfter] = [/(?:\.{3}|…)["']?$/.test(before), /^["']? ?(?:\.{3}|…)/.test(after)];
  if (random >= RANDOM_BESIDE_A_CUT && (cutBefore || cutAfter || (hasHead && after === ''))) return true;
  if (length < SHORTEST_WORDS) return false;
  const [startsLine, endsLine] = [/(?:^|\n|\s[-+] )$/.test(before), /^(?:\r?\n|$)/.test(after)];
  if (hasUnmarkedCuts && (startsLine || endsLine)) return true;
  const isValue = length >= LONG_PHRASE || /["']$/.test(before) || /^["']/.test(after);
  const isCut = (at: number, isMarked: boolean, isAtEdge: boolean): boolean =>
    splitsWord(secret, at) ? isMarked || isAtEdge : isMarked && isValue;
  return (hasHead || isCut(from, cutBefore, startsLine)) && (hasTail || isCut(to, cutAfter, endsLine));
}

/** Puts `mask` in place of each piece that gives one of the secrets away. */
export function replacePieces(text: string, secrets: string[], mask: string): string {
  const profiles = new Map<string, Profile>();
  const hasUnmarkedCuts = UNMARKED_CUT.test(text);
  let [result, done] = ['', 0];
  for (const piece of new SecretIndex(secrets).piecesIn(text)) {
    if (piece.end <= done || piece.end - piece.start < RANDOM_BESIDE_A_CUT) continue;
    const profile = profiles.get(piece.secret) ?? profileOf(piece.secret);
    profiles.set(piece.secret, profile);
    if (!givesAway(piece, text, profile, hasUnmarkedCuts)) continue;
    // The rest of the word goes too: it is of a secret that differs a little, or of the part that we never saw.
    let { start, end } = piece;
    while (start > done && /[A-Za-z\d]/.test(text.charAt(start - 1))) start -= 1;
    while (/[A-Za-z\d]/.test(text.charAt(end))) end += 1;
    if (start > done || done === 0) result += text.slice(done, start) + mask;
    done = end;
  }
  return result + text.slice(done);
}
