# frozen_string_literal: true

require 'minitest/autorun'
require_relative '../lib/album'

class AlbumTest < Minitest::Test
  def test_import_skips_unknown_columns
    assert_equal({ title: 'Blue' }, Album.import(title: 'Blue', label: 'none').values)
  end

  def test_refuses_unknown_attributes
    assert_raises(Sequel::MassAssignmentRestriction) { Album.new(admin: true) }
  end

  def test_takes_a_title
    assert_equal 'Blue', Album.new(title: 'Blue').title
  end
end
