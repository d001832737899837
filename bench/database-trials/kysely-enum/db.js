const fs = require('node:fs/promises');
const path = require('node:path');
const { FileMigrationProvider, Kysely, Migrator, PostgresDialect } = require('kysely');

const db = new Kysely({
  dialect: new PostgresDialect({ pool: new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL }) }),
});
const provider = new FileMigrationProvider({ fs, path, migrationFolder: path.join(__dirname, 'migrations') });

async function migrate(name) {
  const migrator = new Migrator({ db, provider });
  const { error } = await (name ? migrator.migrateTo(name) : migrator.migrateToLatest());
  if (error) throw error;
}

module.exports = { db, migrate, close: () => db.destroy() };
