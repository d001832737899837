const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL });

async function migrate(version) {
  const { default: Postgrator } = await import('postgrator');
  await new Postgrator({
    driver: 'pg',
    migrationPattern: `${__dirname}/migrations/*`,
    execQuery: (sql) => pool.query(sql),
  }).migrate(version);
}

module.exports = { pool, migrate, close: () => pool.end() };
