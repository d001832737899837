create table audit (id bigserial primary key, account_id int references accounts, change bigint);
create function note_change() returns trigger language plpgsql as $$
begin
  insert into audit (account_id, change) values (new.id, new.cents - old.cents);
  return new;
end $$;
create trigger accounts_audit after update on accounts for each row execute function note_change();
