// Apart from the schema, so that writing a report does not load Valibot.
export const REPORT_VERSION = 1;
