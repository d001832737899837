const { default: runner } = require('node-pg-migrate');

const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL });
const migrate = (count) =>
  runner({
    databaseUrl: process.env.DATABASE_URL,
    dir: 'migrations',
    direction: 'up',
    migrationsTable: 'pgmigrations',
    count: count && Number(count),
    log() {},
  });

module.exports = { pool, migrate, close: () => pool.end() };
