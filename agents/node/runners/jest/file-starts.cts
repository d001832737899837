import { channel } from 'node:diagnostics_channel';

/** Tells that a test file is about to run in this process, and so that the global set-up is over. */
export const fileStarts = channel('mtbisect.jest.file');
