// Apart from the schema, so that writing a report does not load Zod.
export const REPORT_VERSION = 1;
