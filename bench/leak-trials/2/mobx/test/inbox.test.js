import { describe, expect, it } from 'vitest';
import { Inbox, inbox, pageTitle } from '../src/inbox.js';

describe('inbox', () => {
  it('puts the count in the title', () => {
    inbox.receive('Welcome');
    expect(pageTitle()).toBe('(1) Inbox');
  });

  it('counts unread messages', () => {
    const own = new Inbox();
    own.receive('Invoice');
    expect(own.unread).toBe(1);
  });

  it('has a plain title when empty', () => {
    expect(pageTitle()).toBe('Inbox');
  });
});
