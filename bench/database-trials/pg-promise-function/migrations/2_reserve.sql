create function reserve(item text, amount int) returns int language sql as
  'update stock set on_hand = on_hand - amount where sku = item returning on_hand';
