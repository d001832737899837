insert into tickets (title, state) values ('Printer jams', 'closed'), ('VPN is slow', 'open');
