# frozen_string_literal: true

require 'minitest/autorun'
require_relative '../lib/greeter'

class GreeterTest < Minitest::Test
  def test_follows_the_locale_parameter
    assert_equal 'Hallo', Greeter.handle(locale: :de)
  end

  def test_greets_in_english_by_default
    assert_equal 'Hello', Greeter.handle({})
  end

  def test_refuses_an_unknown_locale
    assert_raises(I18n::InvalidLocale) { Greeter.handle(locale: :xx) }
  end
end
