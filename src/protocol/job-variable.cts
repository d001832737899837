/** Holds the path of the job's file. */
export const JOB_VARIABLE = 'MTBISECT_JOB';
