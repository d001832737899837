exports.up = (db) =>
  db.schema
    .alterTable('tickets')
    .addColumn('priority', 'integer', (c) => c.notNull().defaultTo(3))
    .execute();
