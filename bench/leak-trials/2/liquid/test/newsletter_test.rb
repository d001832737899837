# frozen_string_literal: true

require 'minitest/autorun'
require_relative '../lib/newsletter'

class NewsletterTest < Minitest::Test
  module Shouting
    def capitalize(text)
      text.upcase
    end
  end

  def test_a_theme_replaces_a_filter
    Liquid::Template.register_filter(Shouting)
    assert_equal 'SALE', Newsletter.render("{{ 'sale' | capitalize }}")
  end

  def test_capitalizes_a_heading
    assert_equal 'News', Newsletter.render("{{ 'news' | capitalize }}")
  end

  def test_fills_in_values
    assert_equal '3 offers', Newsletter.render('{{ count }} offers', 'count' => 3)
  end
end
