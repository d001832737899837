const pool = require('mysql2/promise').createPool({ uri: process.env.DATABASE_URL, multipleStatements: true });

function migrate(count) {
  const migrator = require('db-migrate').getInstance(true, { throwUncatched: true });
  migrator.silence(true);
  return count ? migrator.up(Number(count)) : migrator.up();
}

module.exports = { pool, migrate, close: () => pool.end() };
