const mongoose = require('mongoose');

exports.slug = (title) => title.toLowerCase().replaceAll(' ', '-');
exports.defineArticle = () =>
  mongoose.model(
    'Article',
    new mongoose.Schema(
      { title: { type: String, required: true }, draft: { type: Boolean, default: true } },
      { autoCreate: false, autoIndex: false },
    ),
  );
