import { DateTime } from 'luxon';

export const trialEnd = (start) => DateTime.fromISO(start).plus({ days: 14 });
export const hasExpired = (start) => trialEnd(start) < DateTime.now();
