# frozen_string_literal: true

require 'minitest/autorun'
require_relative '../lib/seating'

class SeatingTest < Minitest::Test
  def test_fills_the_table
    assert Seating.full?(Seating.sample_guests(4))
  end

  def test_seats_one_guest
    assert_includes 1..4, Seating.sample_guests(1).first[:seat]
  end

  def test_an_empty_table_is_not_full
    refute Seating.full?([])
  end
end
