# frozen_string_literal: true

require 'sequel'

DB = Sequel.mock(columns: %i[id title])

class Album < Sequel::Model
  def self.import(row)
    self.strict_param_setting = false
    new(row)
  end
end
