import { createElement } from 'react';

export const wording = (count) => (count === 1 ? '1 problem' : `${count} problems`);

export function Banner({ problems }) {
  return problems > 0 ? createElement('p', { role: 'alert' }, wording(problems)) : null;
}
