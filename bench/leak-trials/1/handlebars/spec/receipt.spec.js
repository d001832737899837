import Handlebars from 'handlebars';
import { receipt } from '../src/receipt.js';

describe('receipt', () => {
  it('lets a shop replace the footer', () => {
    Handlebars.registerPartial('footer', 'No refunds.');
    expect(receipt({ item: 'Tea', cents: 250 })).toContain('No refunds.');
  });

  it('formats the price', () => {
    expect(receipt({ item: 'Tea', cents: 250 })).toContain('$2.50');
  });

  it('thanks the customer', () => {
    expect(receipt({ item: 'Tea', cents: 250 })).toContain('Thank you!');
  });
});
