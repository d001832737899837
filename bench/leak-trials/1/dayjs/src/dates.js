import dayjs from 'dayjs';
import 'dayjs/locale/de.js';

export const setLanguage = (language) => dayjs.locale(language);
export const longDate = (date) => dayjs(date).format('D MMMM YYYY');
export const nights = (from, to) => dayjs(to).diff(from, 'day');
