const ratesUrl = (currency) => `https://rates.test/${currency.toLowerCase()}`;

async function rate(currency) {
  const response = await fetch(ratesUrl(currency));
  return response.ok ? (await response.json()).rate : null;
}

module.exports = { rate, ratesUrl };
