/** The spelling that JavaScript, Ruby and JSON share, for a character of the basic plane. */
export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

export function escapeControls(text: string): string {
  return text.replace(/\p{Cc}/gu, unicodeEscape);
}
