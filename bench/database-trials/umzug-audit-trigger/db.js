const fs = require('node:fs');
const { Umzug } = require('umzug');

const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL });
const query = async (sql, values) => (await pool.query(sql, values)).rows;
const umzug = new Umzug({
  migrations: {
    glob: ['migrations/*.sql', { cwd: __dirname }],
    resolve: ({ name, path }) => ({ name, up: () => query(fs.readFileSync(path, 'utf8')) }),
  },
  storage: {
    async executed() {
      await query('create table if not exists applied_steps (name varchar(100) primary key)');
      return (await query('select name from applied_steps')).map(({ name }) => name);
    },
    logMigration: ({ name }) => query('insert into applied_steps values ($1)', [name]),
    unlogMigration: ({ name }) => query('delete from applied_steps where name = $1', [name]),
  },
});

module.exports = { query, migrate: (to) => umzug.up(to ? { to } : {}), close: () => pool.end() };
