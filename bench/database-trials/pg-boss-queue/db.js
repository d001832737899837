const PgBoss = require('pg-boss');

const boss = new PgBoss({ connectionString: process.env.DATABASE_URL, supervise: false, schedule: false });

async function migrate() {
  await boss.start();
  await boss.createQueue('mail');
}

module.exports = { boss, migrate, close: () => boss.stop({ graceful: false }) };
