import { create } from 'zustand';

export const useInbox = create((set) => ({
  unread: [],
  receive: (subject) => set(({ unread }) => ({ unread: [...unread, subject] })),
}));

export function Folder({ name }) {
  const count = useInbox(({ unread }) => unread.length);
  return (
    <section>
      <h1>{name}</h1>
      <p>{count} unread</p>
    </section>
  );
}
