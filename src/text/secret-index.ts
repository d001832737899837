// Finds the stretches that a text shares with any of some secrets, in one pass over the text.

/** A stretch of the text, and the part of a secret that it shows. */
export interface Piece {
  start: number;
  end: number;
  secret: string;
  from: number;
  to: number;
  /** The parts of the secret that are there: several, if a line break or a cut lies in the stretch. */
  parts: [from: number, to: number][];
}

/** The shortest stretch that is found. */
const GRAM = 4;
/** Bounds the work on a secret that repeats itself. */
const MOST_PLACES = 4;
const CUT = /\.{3}|…/y;
const CUT_BEFORE = /(?:\.{3}|…)$/;
/** What a printer puts into a value: a line break with its quotes, indentation and signs, or an escape. */
const BREAK = /["']?(?: ?[+\\])?\r?\n[ \t]*(?:[-+|>│E] +)?["']?|(?:\\r)?\\n(?:["'] ?\+?\n[ \t]*["'])?|\\/y;
const LONGEST_END = 200;

function lengthAt(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0].length ?? 0;
}

function sharedLength(text: string, at: number, secret: string, from: number): number {
  let length = 0;
  while (from + length < secret.length && text[at + length] === secret[from + length]) length += 1;
  return length;
}

function longest(most: number, fits: (length: number) => boolean): number {
  let length = Math.min(most, LONGEST_END);
  while (length > 0 && !fits(length)) length -= 1;
  return length;
}

function take(piece: Piece, at: number, from: number, length: number): void {
  Object.assign(piece, { end: at + length, to: from + length });
  piece.parts.push([from, from + length]);
}

function continueAfterBreaks(text: string, piece: Piece): void {
  const { secret } = piece;
  while (piece.to < secret.length) {
    const at = piece.end + lengthAt(BREAK, text, piece.end);
    const from = piece.to + lengthAt(/\s*/y, secret, piece.to);
    const length = at > piece.end ? sharedLength(text, at, secret, from) : 0;
    if (length === 0 || length < Math.min(GRAM, secret.length - from)) return;
    take(piece, at, from, length);
  }
}

/** A runner that drops the middle of a value keeps both of its ends, however little of one. */
function continueAcrossCuts(text: string, piece: Piece): void {
  const { secret, start, end, from, to } = piece;
  const after = end + lengthAt(CUT, text, end);
  const tail = after > end && longest(secret.length - to, (length) => text.startsWith(secret.slice(-length), after));
  if (tail) take(piece, after, secret.length - tail, tail);
  const before = start - (CUT_BEFORE.exec(text.slice(Math.max(0, start - 3), start))?.[0].length ?? 0);
  const head = before < start && longest(from, (length) => text.endsWith(secret.slice(0, length), before));
  if (!head) return;
  Object.assign(piece, { start: before - head, from: 0 });
  piece.parts.unshift([0, head]);
}

function pieceAround(text: string, at: number, secret: string, offset: number): Piece {
  let back = 0;
  while (back < offset && text[at - back - 1] === secret[offset - back - 1]) back += 1;
  const [start, from] = [at - back, offset - back];
  const piece: Piece = { start, end: start, secret, from, to: from, parts: [] };
  take(piece, start, from, back + sharedLength(text, at, secret, offset));
  continueAfterBreaks(text, piece);
  continueAcrossCuts(text, piece);
  return piece;
}

/** Small enough for V8 to keep it unboxed. */
function gramAt(text: string, at: number): number {
  let gram = 0;
  for (let next = at; next < at + GRAM; next += 1) gram = (gram << 7) | (text.charCodeAt(next) & 0x7f);
  return gram;
}

export class SecretIndex {
  private readonly places = new Map<number, { secret: string; offset: number }[]>();

  constructor(secrets: Iterable<string>) {
    for (const secret of new Set(secrets)) {
      for (let offset = 0; offset + GRAM <= secret.length; offset += 1) {
        const gram = gramAt(secret, offset);
        const places = this.places.get(gram) ?? [];
        if (places.length < MOST_PLACES) this.places.set(gram, [...places, { secret, offset }]);
      }
    }
  }

  *piecesIn(text: string): Iterable<Piece> {
    for (let at = 0; this.places.size > 0 && at + GRAM <= text.length; at += 1) {
      const places = this.places.get(gramAt(text, at));
      if (!places) continue;
      const pieces = places.map(({ secret, offset }) => pieceAround(text, at, secret, offset));
      yield* pieces;
      at = Math.max(at, ...pieces.map(({ end }) => end - GRAM));
    }
  }
}
