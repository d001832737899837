// How a run is ended so that the runner tears down. Each request is an empty file beside the job's events, which all
// workers can see.

/** The remaining tests are to be skipped. An agent sets it too, for the job's `stopAfter`. */
export const STOP_SUFFIX = '.stop';

/**
 * A test that runs, or starts later, is to fail at once. Its teardown is never interrupted. A process that has a test
 * running answers with the event `interrupted`.
 */
export const INTERRUPT_SUFFIX = '.interrupt';

/**
 * Follows the second marker, for agents that cannot poll while a test runs. Unlike SIGINT it is ignored by default, so
 * wrappers, warm processes and the servers that a teardown still needs all stay up.
 */
export const WAKE_SIGNAL = 'SIGURG';
