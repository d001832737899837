import 'reflect-metadata';
import { container } from 'tsyringe';

container.register('Gateway', { useValue: { charge: (cents) => ({ paid: cents > 0 }) } });

export const total = (prices) => prices.reduce((sum, price) => sum + price, 0);
export const checkout = (prices) => (container.resolve('Gateway').charge(total(prices)).paid ? 'paid' : 'declined');
