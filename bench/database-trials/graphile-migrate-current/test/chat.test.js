const app = require('../db');

describe('chat', () => {
  it('opens a room', async () => {
    await app.pool.query("insert into app_public.rooms (name) values ('general')");
  });
});
