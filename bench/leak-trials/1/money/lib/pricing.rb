# frozen_string_literal: true

require 'money'

Money.locale_backend = :currency
Money.rounding_mode = BigDecimal::ROUND_HALF_UP

module Pricing
  def self.label(cents)
    Money.new(cents, 'USD').format
  end

  def self.in_euros(cents)
    Money.new(cents, 'USD').exchange_to('EUR').cents
  rescue Money::Bank::UnknownRate
    nil
  end
end
