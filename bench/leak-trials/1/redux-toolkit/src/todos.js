import { configureStore, createSlice } from '@reduxjs/toolkit';

const todos = createSlice({
  name: 'todos',
  initialState: { items: [] },
  reducers: {
    added(state, { payload }) {
      state.items.push({ text: payload, done: false });
    },
  },
});

export const { added } = todos.actions;
export const store = configureStore({ reducer: { todos: todos.reducer } });
export const summary = () => `${store.getState().todos.items.length} left`;
