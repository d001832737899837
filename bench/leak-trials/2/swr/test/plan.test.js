import { cleanup, render, screen } from '@testing-library/react';
import { createElement } from 'react';
import { afterEach, describe, expect, it } from 'vitest';
import { label, Plan } from '../src/plan.js';

afterEach(cleanup);

describe('Plan', () => {
  it('labels a plan', () => {
    expect(label('free')).toBe('Plan: free');
  });

  it('shows the fetched plan', async () => {
    render(createElement(Plan, { fetcher: async () => 'pro' }));
    expect(await screen.findByText('Plan: pro')).toBeTruthy();
  });

  it('shows that it is loading', () => {
    const { container } = render(createElement(Plan, { fetcher: () => new Promise(() => {}) }));
    expect(container.textContent).toBe('Loading');
  });
});
