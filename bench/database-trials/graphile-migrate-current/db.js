const { watch } = require('graphile-migrate');

const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL });

module.exports = {
  pool,
  migrate: () => watch({ connectionString: process.env.DATABASE_URL }, true),
  close: () => pool.end(),
};
