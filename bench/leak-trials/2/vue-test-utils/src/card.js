import { h } from 'vue';

const StarRating = {
  name: 'StarRating',
  props: ['stars'],
  render() {
    return h('span', '*'.repeat(this.stars));
  },
};

export const Card = {
  props: ['title', 'stars'],
  render() {
    return h('article', [h('h2', this.title), h(StarRating, { stars: this.stars })]);
  },
};
