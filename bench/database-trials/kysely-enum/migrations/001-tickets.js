const { sql } = require('kysely');

exports.up = async (db) => {
  await db.schema.createType('ticket_state').asEnum(['open', 'closed']).execute();
  await db.schema
    .createTable('tickets')
    .addColumn('id', 'serial', (c) => c.primaryKey())
    .addColumn('title', 'text')
    .addColumn('state', sql`ticket_state`, (c) => c.defaultTo('open'))
    .execute();
};
