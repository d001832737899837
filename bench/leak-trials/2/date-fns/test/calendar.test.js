import { beforeEach, describe, expect, it } from 'vitest';
import { applyPreferences, monthOf, weekOf } from '../src/calendar.js';

describe('in Europe', () => {
  beforeEach(() => applyPreferences({ firstDay: 1 }));

  it('starts the week on Monday', () => {
    expect(weekOf('2024-05-15')).toBe('2024-05-13');
  });
});

describe('by default', () => {
  it('names the month', () => {
    expect(monthOf('2024-05-15')).toBe('May');
  });

  it('starts the week on Sunday', () => {
    expect(weekOf('2024-05-15')).toBe('2024-05-12');
  });
});
