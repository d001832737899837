exports.up = async (db) => {
  await db.schema.createIndex('guests_name').on('guests').column('name').execute();
  await db.schema
    .createTable('bookings')
    .addColumn('room', 'integer', (c) => c.primaryKey())
    .addColumn('guest_id', 'integer')
    .addForeignKeyConstraint('bookings_guest', ['guest_id'], 'guests', ['id'])
    .execute();
};
