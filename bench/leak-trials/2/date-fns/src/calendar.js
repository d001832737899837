import { format, parseISO, setDefaultOptions, startOfWeek } from 'date-fns';

export const applyPreferences = ({ firstDay }) => setDefaultOptions({ weekStartsOn: firstDay });
export const weekOf = (day) => format(startOfWeek(parseISO(day)), 'yyyy-MM-dd');
export const monthOf = (day) => format(parseISO(day), 'MMMM');
