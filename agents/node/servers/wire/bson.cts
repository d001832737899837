// Finds fields in BSON without decoding their values.
import { textAt } from './decoder.cjs';

export interface Field {
  type: number;
  value: Buffer;
}

const [DOUBLE, STRING, DOCUMENT, ARRAY, BINARY, BOOLEAN, REGEX, DB_POINTER, INT32] = [1, 2, 3, 4, 5, 8, 11, 12, 16];
const FIXED_SIZES: Record<number, number> = {
  1: 8,
  6: 0,
  7: 12,
  8: 1,
  9: 8,
  10: 0,
  16: 4,
  17: 8,
  18: 8,
  19: 16,
  127: 0,
  255: 0,
};
/** What a value has besides the bytes that its length counts. */
const UNCOUNTED: Record<number, number> = { [STRING]: 4, [BINARY]: 5, [DB_POINTER]: 16, 13: 4, 14: 4 };

function sizeOf(type: number, bytes: Buffer, at: number): number {
  if (type === REGEX) return textAt(bytes, textAt(bytes, at)[1])[1] - at;
  return FIXED_SIZES[type] ?? (at + 4 > bytes.length ? Infinity : bytes.readUInt32LE(at) + (UNCOUNTED[type] ?? 0));
}

/** In their order. A document may be cut short, and then so is its last value. */
export function fieldsOf(document: Buffer): Map<string, Field> {
  const fields = new Map<string, Field>();
  for (let at = 4, type = document[at]; type; type = document[at]) {
    const [name, start] = textAt(document, at + 1);
    at = start + sizeOf(type, document, start);
    fields.set(name, { type, value: document.subarray(start, at) });
  }
  return fields;
}

/** The fields of a document, or the items of an array. */
export function inside(field: Field | undefined): Map<string, Field> {
  return field?.type === DOCUMENT || field?.type === ARRAY ? fieldsOf(field.value) : new Map();
}

export function textOf(field: Field | undefined): string | undefined {
  if (field?.type === BINARY) return field.value.toString('utf8', 5);
  return field?.type === STRING ? field.value.toString('utf8', 4, field.value.length - 1) : undefined;
}

/** A boolean counts as 0 or 1. */
export function numberOf(field: Field | undefined): number | undefined {
  if (!field || field.value.length !== FIXED_SIZES[field.type]) return undefined;
  if (field.type === DOUBLE) return field.value.readDoubleLE();
  if (field.type === INT32) return field.value.readInt32LE();
  return field.type === BOOLEAN ? field.value[0] : undefined;
}
