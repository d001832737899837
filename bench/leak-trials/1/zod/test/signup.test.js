import { describe, expect, it } from 'vitest';
import { problems, useErrorCodes } from '../src/signup.js';

describe('signup', () => {
  it('gives codes to the API', () => {
    useErrorCodes();
    expect(problems({ email: 'a@example.com', age: 9 })).toEqual(['error.too_small']);
  });

  it('accepts a good form', () => {
    expect(problems({ email: 'a@example.com', age: 30 })).toEqual([]);
  });

  it('explains a bad address', () => {
    expect(problems({ email: 'a', age: 30 })).toEqual(['Invalid email address']);
  });
});
