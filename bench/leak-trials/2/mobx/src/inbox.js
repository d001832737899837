import { makeAutoObservable } from 'mobx';

export class Inbox {
  messages = [];

  constructor() {
    makeAutoObservable(this);
  }

  receive(subject) {
    this.messages.push({ subject, read: false });
  }

  get unread() {
    return this.messages.filter(({ read }) => !read).length;
  }
}

export const inbox = new Inbox();
export const pageTitle = () => (inbox.unread > 0 ? `(${inbox.unread}) Inbox` : 'Inbox');
