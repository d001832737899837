import { render, screen } from '@testing-library/react';
import { createElement } from 'react';
import { describe, expect, it } from 'vitest';
import { Banner, wording } from '../src/banner.js';

describe('Banner', () => {
  it('has a singular', () => {
    expect(wording(1)).toBe('1 problem');
  });

  it('shows the problems', () => {
    render(createElement(Banner, { problems: 2 }));
    expect(screen.getByRole('alert').textContent).toBe('2 problems');
  });

  it('is hidden without problems', () => {
    render(createElement(Banner, { problems: 0 }));
    expect(screen.queryByRole('alert')).toBeNull();
  });
});
