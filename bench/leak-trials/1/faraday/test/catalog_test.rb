# frozen_string_literal: true

require 'minitest/autorun'
require_relative '../lib/catalog'

class CatalogTest < Minitest::Test
  def test_identifies_a_partner
    Catalog.identify_as('partner/1.0')
    assert_equal 'partner/1.0', Catalog.connection.headers['User-Agent']
  end

  def test_has_the_default_agent
    assert_match(/\AFaraday/, Catalog.connection.headers['User-Agent'])
  end

  def test_knows_its_host
    assert_equal 'catalog.test', Catalog.connection.host
  end
end
