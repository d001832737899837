export class Warehouse {
  count(sku) {
    return { apple: 12, pear: 3 }[sku] ?? 0;
  }
}

export const availability = (sku) => (new Warehouse().count(sku) > 0 ? 'in stock' : 'sold out');
