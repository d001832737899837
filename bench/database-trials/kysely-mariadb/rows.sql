insert into guests (name, token) values ('Zoë', '7b1c2f0e-5a55-4c0e-9d11-3f6f0c1d2e3a');
