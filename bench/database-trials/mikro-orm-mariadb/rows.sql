insert into setting values ('currency', 'EUR', x'00ff10'), ('theme', 'dark', null);
