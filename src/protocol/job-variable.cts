/** Holds the path of the job's file, or under `mtbisect record` the job itself. */
export const JOB_VARIABLE = 'MTBISECT_JOB';

/** In place of a path: the process is a spare, and reads the path from `JOB_DESCRIPTOR`. */
export const JOB_TO_COME = '-';
/** Not stdin, which a module of the runner may have made non-blocking. */
export const JOB_DESCRIPTOR = 3;
