import { describe, expect, it } from 'vitest';
import { added, store, summary } from '../src/todos.js';

describe('todos', () => {
  it('names its action', () => {
    expect(added('milk').type).toBe('todos/added');
  });

  it('adds a todo', () => {
    store.dispatch(added('milk'));
    expect(store.getState().todos.items.at(-1).text).toBe('milk');
  });

  it('has nothing left at first', () => {
    expect(summary()).toBe('0 left');
  });
});
