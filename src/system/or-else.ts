/** What `read` gives, or the fallback if it throws. Only for where the reason makes no difference. */
export function orElse<Value>(read: () => Value, fallback: Value): Value {
  try {
    return read();
  } catch {
    return fallback;
  }
}
