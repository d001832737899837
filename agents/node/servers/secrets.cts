// The passwords that the watcher has learnt. Clients and pools hold them, and the leak search shows what objects hold.
// Both load this module in the private context, and so share the list.

const passwords = new Set<string>();

export function keepSecret(password: string | undefined): void {
  if (password) passwords.add(password);
}

/** Only whole strings and the place in a URL, because a test database's password is often a common word. */
export function withoutSecrets(rendering: string | undefined): string | undefined {
  let text = rendering;
  for (const password of passwords) {
    text = text?.replaceAll(`'${password}'`, "'***'");
    for (const spelling of [password, encodeURIComponent(password)]) text = text?.replaceAll(`:${spelling}@`, ':***@');
  }
  return text;
}
