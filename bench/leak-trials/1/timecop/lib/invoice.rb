# frozen_string_literal: true

require 'date'

Invoice = Struct.new(:issued_on) do
  def due_on
    issued_on + 30
  end

  def overdue?
    Date.today > due_on
  end
end
