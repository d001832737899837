exports.up = (knex) =>
  knex.schema
    .createTable('owners', (t) => {
      t.increments();
      t.string('name');
    })
    .createTable('pets', (t) => {
      t.increments();
      t.integer('owner_id').references('owners.id').onDelete('CASCADE');
      t.string('species');
      t.jsonb('chart');
    });
exports.down = (knex) => knex.schema.dropTable('pets').dropTable('owners');
