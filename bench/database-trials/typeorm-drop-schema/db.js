const { DataSource, EntitySchema } = require('typeorm');

const entity = new EntitySchema({
  name: 'product',
  columns: {
    id: { type: 'int', primary: true, generated: true },
    name: { type: 'varchar' },
    deletedAt: { type: 'datetime', deleteDate: true, nullable: true },
  },
});
const source = new DataSource({
  type: 'mariadb',
  url: process.env.DATABASE_URL,
  entities: [entity],
  synchronize: true,
  dropSchema: true,
});

module.exports = {
  source,
  repository: source.getRepository(entity),
  migrate: async () => {
    await source.initialize();
    await source.getRepository(entity).insert([{ name: 'Lamp' }, { name: 'Desk' }]);
  },
  close: () => source.destroy(),
};
