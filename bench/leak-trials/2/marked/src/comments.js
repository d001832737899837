import { marked } from 'marked';

export const keepLineBreaks = () => marked.use({ breaks: true });
export const toHtml = (text) => marked.parse(text).trim();
