// Each flag stands for all its spellings, which come from Mocha's own table.
import { flagList } from '../../../../src/protocol/arguments.cjs';

/** These would cut a run short, keep it from ending, or write reports into the project. */
export const UNWANTED = flagList('--bail --watch --retries --reporter --reporter-option --pass-on-failing-test-suite');
