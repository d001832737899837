const { Model, sutando } = require('sutando');

const { hostname, port, username, password, pathname } = new URL(process.env.DATABASE_URL);
sutando.addConnection({
  client: 'mysql2',
  connection: { host: hostname, port, user: username, password, database: pathname.slice(1) },
});

class Task extends Model {}

module.exports = { Task, migrate: () => sutando.connection().raw('select 1'), close: () => sutando.destroyAll() };
