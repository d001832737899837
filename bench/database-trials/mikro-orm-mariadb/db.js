const { EntitySchema, MikroORM } = require('@mikro-orm/mysql');

const entity = new EntitySchema({
  name: 'Setting',
  properties: {
    name: { type: 'string', primary: true },
    value: { type: 'string' },
    icon: { type: 'blob', nullable: true },
  },
});
const orm = MikroORM.initSync({ clientUrl: process.env.DATABASE_URL, entities: [entity] });

async function migrate() {
  await orm.connect();
  const [tables] = await orm.em.execute("show tables like 'setting'");
  if (!tables) await orm.schema.createSchema();
}

module.exports = { em: () => orm.em.fork(), migrate, close: () => orm.close() };
