import { config, mount } from '@vue/test-utils';
import { describe, expect, it } from 'vitest';
import { Card } from '../src/card.js';

const props = { title: 'Kettle', stars: 3 };

describe('Card', () => {
  it('shows the title', () => {
    expect(mount(Card, { props }).get('h2').text()).toBe('Kettle');
  });

  it('hands the stars to the rating', () => {
    config.global.stubs.StarRating = true;
    expect(mount(Card, { props }).get('star-rating-stub').attributes('stars')).toBe('3');
  });

  it('draws the stars', () => {
    expect(mount(Card, { props }).text()).toContain('***');
  });
});
