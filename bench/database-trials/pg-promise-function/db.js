const db = require('pg-promise')()(process.env.DATABASE_URL);

async function migrate() {
  const connection = await db.connect();
  try {
    await require('postgres-migrations').migrate({ client: connection.client }, `${__dirname}/migrations`);
  } finally {
    connection.done();
  }
}

module.exports = { db, migrate, close: () => db.$pool.end() };
