import { asFunction, asValue, createContainer } from 'awilix';

export const container = createContainer().register({
  sender: asValue('shop@example.com'),
  mailer: asFunction(({ sender }) => ({ compose: (to) => ({ from: sender, to }) })).singleton(),
});
