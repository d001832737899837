// A collection's rows are its definition, then its documents in their natural order: each is BSON in Base64.
// A collection that does not exist has no rows.

/** Base64 has no such character. */
export const DEFINITION_MARK = ':';

export const documentsAmong = (rows: string[]): string[] => rows.filter((row) => !row.startsWith(DEFINITION_MARK));
