exports.up = (db) => db.createTable('plans', { code: { type: 'string', primaryKey: true }, cents: 'int' });
