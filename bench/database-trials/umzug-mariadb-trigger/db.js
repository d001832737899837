const fs = require('node:fs');
const { Umzug } = require('umzug');

const pool = require('mysql2/promise').createPool({ uri: process.env.DATABASE_URL, multipleStatements: true });
const query = async (sql, values) => (await pool.query(sql, values))[0];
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
    logMigration: ({ name }) => query('insert into applied_steps values (?)', [name]),
    unlogMigration: ({ name }) => query('delete from applied_steps where name = ?', [name]),
  },
});

module.exports = { query, migrate: (to) => umzug.up(to ? { to } : {}), close: () => pool.end() };
