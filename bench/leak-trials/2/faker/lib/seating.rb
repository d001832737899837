# frozen_string_literal: true

require 'faker'

module Seating
  SEATS = 4

  def self.sample_guests(count)
    Array.new(count) { { seat: Faker::Number.unique.between(from: 1, to: SEATS) } }
  end

  def self.full?(guests)
    guests.size == SEATS
  end
end
