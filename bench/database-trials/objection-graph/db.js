const { Model } = require('objection');
const knex = require('knex')({ client: 'pg', connection: process.env.DATABASE_URL });

Model.knex(knex);
class Pet extends Model {
  static tableName = 'pets';
}
class Owner extends Model {
  static tableName = 'owners';
  static relationMappings = {
    pets: { relation: Model.HasManyRelation, modelClass: Pet, join: { from: 'owners.id', to: 'pets.owner_id' } },
  };
}

module.exports = { Owner, Pet, migrate: () => knex.migrate.latest(), close: () => knex.destroy() };
