exports.up = (pgm) => {
  pgm.createSchema('extensions');
  pgm.createExtension('citext', { schema: 'extensions' });
  pgm.createTable('subscribers', {
    id: 'id',
    list_id: { type: 'integer', references: 'lists' },
    email: { type: 'extensions.citext', unique: true },
  });
  pgm.createIndex('lists', 'name');
};
