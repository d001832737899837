exports.up = (db) => db.runSql("insert into plans values ('free', 0), ('team', 900)");
