import { createStore } from 'jotai/vanilla';
import { describe, expect, it } from 'vitest';
import { greeting, signIn, userAtom } from '../src/session.js';

describe('session', () => {
  it('has no user in a new store', () => {
    expect(createStore().get(userAtom)).toBeNull();
  });

  it('greets a user by name', () => {
    signIn('admin');
    expect(greeting()).toBe('Hello, admin');
  });

  it('greets a guest', () => {
    expect(greeting()).toBe('Hello, guest');
  });
});
