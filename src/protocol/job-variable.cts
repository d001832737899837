/** Holds the path of the job's file, or under `mtbisect record` the job itself. */
export const JOB_VARIABLE = 'MTBISECT_JOB';
