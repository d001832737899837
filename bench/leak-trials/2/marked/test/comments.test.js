import { describe, expect, it } from 'bun:test';
import { keepLineBreaks, toHtml } from '../src/comments.js';

describe('comments', () => {
  it('keeps line breaks in chat', () => {
    keepLineBreaks();
    expect(toHtml('a\nb')).toBe('<p>a<br>b</p>');
  });

  it('renders emphasis', () => {
    expect(toHtml('*a*')).toBe('<p><em>a</em></p>');
  });

  it('joins the lines of a paragraph', () => {
    expect(toHtml('a\nb')).not.toContain('<br>');
  });
});
