import { atom, getDefaultStore } from 'jotai/vanilla';

export const userAtom = atom(null);
const greetingAtom = atom((get) => `Hello, ${get(userAtom)?.name ?? 'guest'}`);

export const signIn = (name) => getDefaultStore().set(userAtom, { name });
export const greeting = () => getDefaultStore().get(greetingAtom);
