insert into pgboss.job (name, data, state) values ('mail', '{"to": "ann"}', 'completed');
