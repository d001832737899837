const i18next = require('i18next');

i18next.init({
  lng: 'en',
  fallbackLng: 'en',
  resources: {
    en: { translation: { items_one: '{{count}} item', items_other: '{{count}} items', checkout: 'Check out' } },
    fr: { translation: { items_one: '{{count}} article', items_other: '{{count}} articles', checkout: 'Payer' } },
  },
});

exports.switchTo = (language) => i18next.changeLanguage(language);
exports.badge = (count) => i18next.t('items', { count });
exports.checkoutLabel = () => i18next.t('checkout');
