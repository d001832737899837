const { createPool, sql } = require('slonik');

let pool;

module.exports = {
  migrate: async () => {
    pool = await createPool(process.env.DATABASE_URL);
  },
  close: () => pool.end(),
  removePost: (id) => pool.transaction((one) => one.query(sql.unsafe`delete from blog.posts where id = ${id}`)),
  commentCount: () => pool.oneFirst(sql.unsafe`select count(*)::int from blog.comments`),
  search: (word) =>
    pool.anyFirst(sql.unsafe`select title from blog.posts where words @@ to_tsquery('english', ${word})`),
};
