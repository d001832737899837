exports.up = async (db) => {
  await db.removeColumn('customers', 'fax');
  await db.addColumn('customers', 'email', { type: 'string' });
};
