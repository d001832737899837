import { createElement } from 'react';
import useSWR from 'swr';

export const label = (plan) => (plan ? `Plan: ${plan}` : 'Loading');

export function Plan({ fetcher }) {
  const { data } = useSWR('/api/plan', fetcher);
  return createElement('p', null, label(data));
}
