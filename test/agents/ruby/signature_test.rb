# frozen_string_literal: true

require 'minitest/autorun'
require_relative '../../../agents/ruby/core/session'
require_relative '../../../agents/ruby/servers/watcher'

class SignatureTest < Minitest::Test
  def test_a_wrapper_takes_and_passes_on_what_the_method_does
    Mtbisect::Servers::Wrappers.around('Till', :add) { |call| [:seen, *call.proceed] }
    Mtbisect::Servers::Wrappers.install
    TOPLEVEL_BINDING.eval('class Till; def add(item, count = 1, unit:, if: 2, &block) [item, count, unit]; end; end')

    assert_equal %i[req opt keyreq key block], Till.instance_method(:add).parameters.map(&:first)
    assert_equal [:seen, { a: 1 }, 1, :kg], Till.new.add({ a: 1 }, unit: :kg)
    assert_raises(ArgumentError) { Till.new.add(1, unit: :kg, other: 1) }
  end
end
