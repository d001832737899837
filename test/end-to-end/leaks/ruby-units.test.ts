import { execa } from 'execa';
import { expect, it } from 'vitest';

it("passes the Ruby agent's unit tests", async () => {
  const loadAll = "Dir['./test/agents/ruby/*_test.rb'].each { |file| require file }";
  const { all } = await execa('ruby', ['-e', loadAll], { all: true, reject: false });

  expect(all).toMatch(/^[1-9]\d* runs, \d+ assertions, 0 failures, 0 errors, 0 skips$/m);
});
