const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL });

function migrate(count) {
  const migrator = require('db-migrate').getInstance(true, { throwUncatched: true });
  migrator.silence(true);
  return count ? migrator.up(Number(count)) : migrator.up();
}

module.exports = { pool, migrate, close: () => pool.end() };
