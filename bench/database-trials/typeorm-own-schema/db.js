const { DataSource, EntitySchema } = require('typeorm');

const entity = new EntitySchema({
  name: 'invoice',
  schema: 'billing',
  columns: { id: { type: 'int', primary: true, generated: true }, total: { type: 'numeric' } },
});
const source = new DataSource({
  type: 'postgres',
  url: process.env.DATABASE_URL,
  entities: [entity],
  migrations: [`${__dirname}/migrations/*.js`],
  migrationsRun: true,
});

module.exports = {
  source,
  repository: source.getRepository(entity),
  migrate: async () => {
    await source.initialize();
  },
  close: () => source.destroy(),
};
