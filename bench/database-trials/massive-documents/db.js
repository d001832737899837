const massive = require('massive');

exports.migrate = async () => {
  exports.db = await massive(process.env.DATABASE_URL);
  if (!exports.db.reports) await exports.db.createDocumentTable('reports');
};
exports.close = () => exports.db.instance.$pool.end();
