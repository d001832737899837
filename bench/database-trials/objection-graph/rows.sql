insert into owners (name) values ('Ann');
insert into pets (owner_id, species, chart) values (1, 'cat', '{"kg": 4.20}');
