import { Subject } from 'rxjs';

const placed = new Subject();

export const place = (order) => placed.next(order);
export const reference = ({ id }) => `#${String(id).padStart(4, '0')}`;
export const startNotifier = (outbox) => placed.subscribe((order) => outbox.push(reference(order)));
