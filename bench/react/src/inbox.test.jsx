import { act, render, screen } from '@testing-library/react';
import { Folder, useInbox } from './inbox';

function showsName(name) {
  render(<Folder name={name} />);
  expect(screen.getByText(name)).toBeTruthy();
}

test.each(['Inbox', 'Drafts', 'Sent', 'Archive', 'Spam', 'Bin'])('names the folder %s', showsName);

test('counts a new message', () => {
  render(<Folder name="Inbox" />);
  act(() => useInbox.getState().receive('Hello'));
  expect(screen.getByText('1 unread')).toBeTruthy();
});

test.each(['Work', 'Family', 'Travel', 'Bills', 'News', 'Later'])('names the label %s', showsName);

test('has nothing unread at first', () => {
  render(<Folder name="Inbox" />);
  expect(screen.getByText('0 unread')).toBeTruthy();
});
