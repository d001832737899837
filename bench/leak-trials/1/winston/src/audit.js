import winston from 'winston';

export const logger = winston.createLogger({ level: 'info', format: winston.format.simple() });
export const applyFlags = (flags) => {
  if (flags.includes('--quiet')) logger.level = 'error';
};
export const audit = (action) => logger.info(`audit: ${action}`);
