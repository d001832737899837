exports.Billing1700000000000 = class Billing1700000000000 {
  async up(runner) {
    await runner.createSchema('billing');
    await runner.query('create table billing.invoice (id serial primary key, total numeric(10, 2) check (total > 0))');
  }
};
