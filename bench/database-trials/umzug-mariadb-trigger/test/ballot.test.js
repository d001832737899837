const app = require('../db');

describe('ballot', () => {
  it('casts a vote', async () => {
    const { insertId } = await app.query('insert into votes (poll_id) values (1)');
    await app.query('delete from votes where id = ?', [insertId]);
  });
});
