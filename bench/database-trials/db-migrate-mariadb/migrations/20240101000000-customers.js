exports.up = (db) =>
  db.createTable('customers', {
    id: { type: 'int', primaryKey: true, autoIncrement: true },
    name: 'string',
    fax: 'string',
  });
