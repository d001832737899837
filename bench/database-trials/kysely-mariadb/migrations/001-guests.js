exports.up = (db) =>
  db.schema
    .createTable('guests')
    .addColumn('id', 'integer', (c) => c.primaryKey().autoIncrement())
    .addColumn('name', 'varchar(80)')
    .addColumn('token', 'uuid')
    .execute();
