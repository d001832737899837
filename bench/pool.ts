/** Runs the tasks in their order, this many at a time. */
export async function inPool<Value>(tasks: (() => Promise<Value>)[], atOnce: number): Promise<Value[]> {
  const values: Value[] = [];
  const queue = tasks.entries();
  const work = async (): Promise<void> => {
    for (const [at, task] of queue) values[at] = await task();
  };
  await Promise.all(Array.from({ length: atOnce }, work));
  return values;
}
