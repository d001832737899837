import log from 'loglevel';

const logger = log.getLogger('sync');

export const setVerbose = () => logger.setLevel('debug');
export const describeJob = (job) => (logger.getLevel() <= log.levels.DEBUG ? JSON.stringify(job) : `job ${job.id}`);
export const isDue = (job, now) => job.at <= now;
