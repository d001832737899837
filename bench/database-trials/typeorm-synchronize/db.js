const { DataSource, EntitySchema } = require('typeorm');

const entity = new EntitySchema({
  name: 'member',
  columns: {
    id: { type: 'uuid', primary: true, generated: 'uuid' },
    email: { type: 'text', unique: true },
    role: { type: 'enum', enum: ['reader', 'admin'], default: 'reader' },
    joinedAt: { type: 'timestamptz', createDate: true },
  },
});
const source = new DataSource({
  type: 'postgres',
  url: process.env.DATABASE_URL,
  entities: [entity],
  synchronize: true,
});

module.exports = {
  source,
  repository: source.getRepository(entity),
  migrate: async () => {
    await source.initialize();
  },
  close: () => source.destroy(),
};
