const { badge, checkoutLabel, switchTo } = require('../src/messages.js');

describe('messages', () => {
  it('has the count in the badge', () => {
    expect(badge(3)).toMatch(/^3 /);
  });

  it('switches to French', async () => {
    await switchTo('fr');
    expect(checkoutLabel()).toBe('Payer');
  });

  it('uses the plural', () => {
    expect(badge(2)).toBe('2 items');
  });
});
