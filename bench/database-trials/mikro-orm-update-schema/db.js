const { EntitySchema, MikroORM } = require('@mikro-orm/postgresql');

const entity = new EntitySchema({
  name: 'Article',
  properties: {
    id: { type: 'number', primary: true },
    title: { type: 'string' },
    tags: { type: 'string[]' },
    published: { type: 'boolean', default: false },
  },
});
const orm = MikroORM.initSync({ clientUrl: process.env.DATABASE_URL, entities: [entity] });

async function migrate() {
  await orm.connect();
  await orm.schema.updateSchema({ safe: true, dropTables: false });
}

module.exports = { em: () => orm.em.fork(), migrate, close: () => orm.close() };
