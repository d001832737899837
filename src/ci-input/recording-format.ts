// Apart from the schema, so that writing a recording does not load Zod.
export const RECORDING_FORMAT = 'mtbisect recording';
export const RECORDING_VERSION = 1;
