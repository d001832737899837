import Decimal from 'decimal.js';

export const useBankersRounding = () => Decimal.set({ rounding: Decimal.ROUND_HALF_EVEN });
export const tax = (amount, rate) => new Decimal(amount).times(rate).toFixed(2);
